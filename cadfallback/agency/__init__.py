"""What an agency sets up: settings, code lists, roster, operators and positions."""
