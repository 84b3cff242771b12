"""Pages that work something out without a run."""
