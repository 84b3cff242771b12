"""What every app stands on: accounts, the laboratory's profile, jobs, and the conventions of pages and API."""
