"""What differs between SQLite and PostgreSQL: locks, triggers, search indexes, query plans and outages."""
