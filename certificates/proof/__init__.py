"""What lets anyone check a certificate. `seal`, `enclosures` and `verification` need no Django."""
