"""The audit log: every change of every record, to read, search and export."""
