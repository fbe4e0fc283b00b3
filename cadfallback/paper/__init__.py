"""Paper for when the laptops fail too: numbered blanks, keying them in, and the snapshot."""
