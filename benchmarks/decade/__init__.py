"""A laboratory after ten years, and the timing of its lists. Each program here works on the database that is set."""
