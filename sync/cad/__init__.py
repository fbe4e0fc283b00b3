"""Files exchanged with CAD: exports out, and replays in."""
