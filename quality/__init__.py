"""The quality system's records: complaints, the audit log, authorisations and the software's validation."""
