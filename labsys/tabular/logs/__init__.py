"""A data logger's export, of any make: `read_log` goes by what the file contains."""

from labsys.tabular.errors import Note
from labsys.tabular.logs.channels import Channel
from labsys.tabular.logs.reading import Log, read_log

__all__ = ["Channel", "Log", "Note", "read_log"]
