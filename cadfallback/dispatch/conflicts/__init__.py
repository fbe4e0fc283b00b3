"""What positions did while out of contact that a person has to settle, and the choices."""
