"""What a customer sees: pages and API."""
