"""Uploads, which are stored in the database, and downloads."""
