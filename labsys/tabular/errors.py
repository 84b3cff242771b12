"""What the readers say about a file. Each sentence keeps its template, so that a caller can translate it."""

from collections.abc import Iterable
from dataclasses import dataclass

Parameter = int | str
MAX_QUOTATION_LENGTH = 80


def _(sentence: str) -> str:
    """Marks a sentence for xgettext. Importing the engine's marker would load the whole engine."""
    return sentence


class Note:
    """Something that was decided or left out, and that a person should know."""

    def __init__(self, template: str, /, **parameters: Parameter) -> None:
        self.template = template
        self.parameters = {name: _quoted(value) for name, value in parameters.items()}

    @property
    def message(self) -> str:
        return self.template.format_map(self.parameters)

    def __str__(self) -> str:
        return self.message


class TableError(Note, Exception):
    """The file cannot be read."""


@dataclass(frozen=True)
class Choice:
    value: str
    label: str
    example: str
    """What the file's own first values would then mean."""


class Ambiguous(TableError):
    """The file can be read in several ways. Read it again with one of the choices in that field of `Options`."""

    def __init__(self, option: str, choices: Iterable[Choice], template: str, /, **parameters: Parameter) -> None:
        super().__init__(template, **parameters)
        self.option = option
        self.choices = list(choices)


def _quoted(value: Parameter) -> Parameter:
    if not isinstance(value, str):
        return value
    shown = "".join(character if character.isprintable() else " " for character in value[:MAX_QUOTATION_LENGTH])
    return shown + "…" * (len(value) > MAX_QUOTATION_LENGTH)
