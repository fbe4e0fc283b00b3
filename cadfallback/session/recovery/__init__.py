"""Going on in a fresh store when the old one is damaged or gone."""
