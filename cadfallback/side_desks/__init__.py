"""The work beside the board, with a file for each side desk."""
