"""How much the readers take."""

from labsys.tabular.errors import TableError, _

MEGABYTE = 2**20
UPLOAD = 100 * MEGABYTE
ROWS = 1_000_000
CHANNELS = 200
COLUMNS = 2_000


def check_size(size: int, largest: int) -> None:
    if size > largest:
        raise TableError(_("The file is larger than the limit of {limit} MB."), limit=largest // MEGABYTE)


def check_channels(count: int) -> None:
    if count > CHANNELS:
        raise TableError(_("The file has {count} channels, and the limit is {limit}."), count=count, limit=CHANNELS)


def too_wide(row: int) -> TableError:
    return TableError(_("Row {row} has more than the limit of {limit} columns."), row=row, limit=COLUMNS)
