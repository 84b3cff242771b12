"""A whole, consistent copy of the laboratory in one file, and its return into either database."""


class BackupError(Exception):
    """Why a backup cannot be made or restored, in one line."""
