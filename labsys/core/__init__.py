"""Users and roles, the laboratory's profile, history, jobs, and the conventions of pages and API."""
