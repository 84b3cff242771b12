"""How a malformed worksheet is refused."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Self

from labsys.metrology.text import Parameter, fill, tidy

PROBLEMS_IN_A_LINE = 5
MAX_PROBLEMS = 100


@dataclass(frozen=True)
class Problem:
    path: str
    template: str
    parameters: dict[str, Parameter] = field(default_factory=dict)

    @property
    def message(self) -> str:
        return fill(self.template, self.parameters)

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.path else self.message


class WorksheetError(ValueError):
    """Keeps the first hundred problems. Raised inside a validator, its paths are relative to what is validated."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(islice(problems, MAX_PROBLEMS))
        super().__init__(self.problems)

    @classmethod
    def at(cls, path: str, template: str, /, **parameters: Parameter) -> Self:
        return cls([Problem(path, template, tidy(parameters))])

    def __str__(self) -> str:
        line = " ".join(map(str, self.problems[:PROBLEMS_IN_A_LINE]))
        if (more := len(self.problems) - PROBLEMS_IN_A_LINE) > 0:
            line += f" (+{more})"
        return "".join(character if character.isprintable() else " " for character in line)
