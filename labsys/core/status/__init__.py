"""Whether the work in the background is getting done."""
