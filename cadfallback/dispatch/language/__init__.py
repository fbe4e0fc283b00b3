"""The dispatch command language, shared by the window and by `run`."""
