"""Counts the work that a worksheet asks for, so that too much is refused before any is done."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from labsys.metrology.errors import WorksheetError
from labsys.metrology.monte_carlo.model import MonteCarlo
from labsys.metrology.text import _
from labsys.metrology.worksheet import Worksheet

# Each is about a minute's work. An operation is what takes a processor about a nanosecond.
MAX_DRAWS = 5_000_000_000
MAX_OPERATIONS = 100_000_000_000
# For what a page works out while its user waits.
MAX_OPERATIONS_IN_A_REQUEST = MAX_OPERATIONS // 10
# For sorting a trial into its intervals and its histogram.
OPERATIONS_A_TRIAL = 30


class Workload(NamedTuple):
    """`lines` has the number of budget lines of each point. The rest are the operations that a formula adds."""

    lines: Sequence[int]
    evaluation: int = 0
    trial: int = 0


@dataclass(frozen=True)
class Cost:
    """Over all the points."""

    trials: int = 0
    draws: int = 0
    operations: int = 0

    def check(self, max_operations: int) -> None:
        if self.draws > MAX_DRAWS:
            template = _(
                "This needs more than the limit of {limit} random draws. Ask for fewer trials, or for one point."
            )
            raise WorksheetError.at("monte_carlo.trials", template, limit=MAX_DRAWS)
        if self.operations > max_operations:
            if self.trials:
                path = "monte_carlo.trials"
                template = _(
                    "This simulation needs about {needed} billion operations, and the limit is {limit} billion. "
                    "Ask for fewer trials or points, or shorten the model."
                )
            else:
                path = "readings"
                template = _(
                    "This model needs about {needed} billion operations, and the limit is {limit} billion. "
                    "Use fewer points or readings, or shorten the model."
                )
            raise WorksheetError.at(path, template, needed=-(-self.operations // 10**9), limit=max_operations // 10**9)


def simulates_every_point(sheet: Worksheet) -> bool:
    if sheet.coverage and sheet.coverage.method == "monte-carlo":
        return True
    return sheet.monte_carlo is not None and sheet.monte_carlo.point is None


def cost_of(sheet: Worksheet, workload: Workload) -> Cost:
    simulated = workload.lines if simulates_every_point(sheet) else workload.lines[: 1 if sheet.monte_carlo else 0]
    each = (sheet.monte_carlo or MonteCarlo()).trials
    trials = each * len(simulated)
    return Cost(trials, each * sum(simulated), workload.evaluation + trials * (OPERATIONS_A_TRIAL + workload.trial))
