"""What joins certificates through the standards: chains, impact analyses, rechecks, and taking over a certificate."""
