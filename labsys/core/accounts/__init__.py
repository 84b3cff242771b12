"""People's accounts: signing in, passwords, lock-out, the second factor and API tokens."""
