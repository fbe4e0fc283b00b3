"""The program around the pages: starting, signing in, the main window and its bars."""
