"""What the window and the shell both use."""
