"""What a call, a card and a unit are, and the events and records that make them."""
