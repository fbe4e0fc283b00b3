"""Whether CAD has each call: the records, verbs and conflicts of the hand-back."""
