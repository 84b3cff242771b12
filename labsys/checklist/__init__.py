"""The set-up checklist, which leads an empty laboratory to its first certificate."""
