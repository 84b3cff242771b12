"""How a service says no. Pages and the API each turn a refusal into their own form."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from django.utils.translation import gettext as _

from labsys.core.wording import sentence
from labsys.metrology import WorksheetError
from labsys.metrology.errors import MAX_PROBLEMS

# A path or a message may repeat what was sent.
MAX_PATH_LENGTH = 300
MAX_MESSAGE_LENGTH = 5000


@dataclass(frozen=True)
class Problem:
    """One fault in a request. `path` is the field's dotted path, or empty where no one field is the cause."""

    path: str
    message: str


def _listed(problems: Iterable[Problem]) -> list[Problem]:
    return [
        Problem(each.path[:MAX_PATH_LENGTH], each.message[:MAX_MESSAGE_LENGTH])
        for each in islice(problems, MAX_PROBLEMS)
    ]


class Refusal(Exception):
    """The request is sound, but the records' state does not allow it. It lists at most `MAX_PROBLEMS`."""

    status = 409
    headers: dict[str, str] = {}

    def __init__(self, code: str, message: str, problems: Iterable[Problem] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.problems = _listed(problems)


class Forbidden(Refusal):
    status = 403


class Pending(Refusal):
    """The same request will succeed once a worker is done."""

    headers = {"Retry-After": "1"}


class Unavailable(Refusal):
    status = 503
    headers = {"Retry-After": "2"}


class TooLarge(Refusal):
    status = 413


class TooOften(Refusal):
    status = 429

    def __init__(self, message: str, seconds: int) -> None:
        super().__init__("throttled", message)
        self.headers = {"Retry-After": str(seconds)}


class Invalid(Refusal):
    status = 400

    def __init__(self, *problems: Problem) -> None:
        summary = " ".join(f"{p.path}: {p.message}" if p.path else p.message for p in _listed(problems))
        if len(problems) >= MAX_PROBLEMS:
            summary += " " + _("Only the first %(most)d problems are listed.") % {"most": MAX_PROBLEMS}
        super().__init__("invalid", summary, problems)

    @classmethod
    def at(cls, path: str, message: str) -> "Invalid":
        return cls(Problem(path, message))


class EditConflict(Refusal):
    """Someone else changed these fields after the caller saw them. `current` has what they now hold."""

    def __init__(self, current: dict[str, object], by: str) -> None:
        super().__init__(
            "changed-meanwhile",
            _("%(who)s changed this after you opened it.") % {"who": by},
            [Problem(path, _("Changed meanwhile by %(who)s.") % {"who": by}) for path in current],
        )
        self.current = current
        self.by = by


@contextmanager
def engine_refusals(prefix: str = "") -> Iterator[None]:
    """Turns the engine's complaints into ours. `prefix` says where its document lies within the record."""
    try:
        yield
    except WorksheetError as error:
        raise Invalid(
            *(
                Problem(".".join(filter(None, [prefix, p.path])), sentence(p.template, p.parameters, p.message))
                for p in error.problems
            )
        ) from error
