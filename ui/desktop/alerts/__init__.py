"""The alert strip, the bands for faults and drills, and the tones."""
