"""Reads a formula against a whitelist into a flat list of steps. Every refusal names the place."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np

from labsys.metrology.errors import WorksheetError
from labsys.metrology.procedures.budget.operations import CONSTANTS, FUNCTIONS, OF_ANY_NUMBER, OPERATIONS, SPELLINGS
from labsys.metrology.text import Parameter, _

T = TypeVar("T")

MAX_FORMULA_LENGTH = 2000
DEEPEST = 100

NAME = re.compile(r"[^\W\d²³¹⁰-⁹][^\W²³¹⁰-⁹]*")
_TOKEN = re.compile(
    rf"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+\-−]?[0-9]+)?)|(?P<name>{NAME.pattern})|(?P<sign>\*\*|\S)"
)
_SIGNS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/"}
# How tightly each operator binds. A leading minus binds less than a power, and more than the rest.
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}


class Token(NamedTuple):
    """`kind` is `number`, `name`, `end`, or the sign itself. `position` counts characters from 1."""

    kind: str
    text: str
    position: int

    def refusal(self, template: str, **parameters: Parameter) -> WorksheetError:
        return WorksheetError.at("model", template, position=self.position, text=self.text[:40], **parameters)


class Step(NamedTuple):
    """`operation` is `number`, `input`, or one of OPERATIONS on the values of the steps before it."""

    operation: str
    token: Token
    number: float = 0.0


@dataclass(frozen=True)
class Formula:
    steps: Sequence[Step]

    @property
    def inputs(self) -> set[str]:
        return {step.token.text for step in self.steps if step.operation == "input"}

    def walk(self, leaf: Callable[[Step], T], join: Callable[[Step, list[T]], T]) -> T:
        """Works through the steps, with any kind of value in place of numbers."""
        stack: list[T] = []
        with np.errstate(all="ignore"):  # Callers look at each value, and refuse what is not finite.
            for step in self.steps:
                if step.operation in OPERATIONS:
                    count = OPERATIONS[step.operation].arguments
                    stack[-count:] = [join(step, stack[-count:])]
                else:
                    stack.append(leaf(step))
        return stack[0]

    def of_arrays(self, values: dict[str, Any]) -> Any:
        return self.walk(
            lambda step: values[step.token.text] if step.operation == "input" else step.number,
            lambda step, arguments: OPERATIONS[step.operation].apply(*arguments),
        )


def calculate(step: Step, arguments: Sequence[float]) -> np.float64:
    """Works out one step's value, which is finite or refused."""
    with np.errstate(all="ignore"):
        value = OPERATIONS[step.operation].apply(*arguments)
    if np.isfinite(value):
        return value
    if (step.operation == "/" and not arguments[1]) or (step.operation == "^" and not arguments[0]):
        raise step.token.refusal(_("“{text}” at character {position} divides by zero."))
    if np.isnan(value) or step.operation.startswith(("log", "atanh")):
        raise step.token.refusal(_("“{text}” at character {position} is not defined for the value that it gets."))
    raise step.token.refusal(_("“{text}” at character {position} overflows: its result is too large."))


def read(text: str, inputs: Collection[str]) -> Formula:
    """Parses a formula over these inputs.

    >>> float(read("-x^2 + 2*3", ["x"]).of_arrays({"x": 2.0}))
    2.0
    """
    reader = _Reader(text, inputs)
    reader.expression(1, 0)
    if reader.next.kind != "end":
        raise reader.misplaced()
    return Formula(reader.steps)


def names_in(text: str) -> list[str]:
    """The names that would have to be inputs, even in a formula that cannot be read yet."""
    tokens = list(_tokens(text[:MAX_FORMULA_LENGTH]))
    names = (token.text for token, then in pairwise(tokens) if token.kind == "name" and then.kind != "(")
    return [name for name in dict.fromkeys(names) if name not in CONSTANTS]


def _tokens(text: str) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        kind = _SIGNS.get(match[0], match[0]) if match["sign"] else "name" if match["name"] else "number"
        yield Token(kind, match[0], match.start() + 1)
    yield Token("end", "", len(text.rstrip()) + 1)


class _Reader:
    def __init__(self, text: str, inputs: Collection[str]) -> None:
        self.tokens = list(_tokens(text))[::-1]
        self.inputs = inputs
        self.steps: list[Step] = []

    @property
    def next(self) -> Token:
        return self.tokens[-1]

    def expression(self, binding: int, depth: int) -> None:
        if depth > DEEPEST:
            raise self.next.refusal(_("At character {position} it is nested over {most} deep."), most=DEEPEST)
        self.operand(depth + 1)
        while _BINDING.get(self.next.kind, 0) >= binding:
            sign = self.tokens.pop()
            self.expression(min(_BINDING[sign.kind] + 1, _BINDING["^"]), depth + 1)
            self.add(Step(sign.kind, sign))

    def operand(self, depth: int) -> None:
        token = self.next
        if token.kind == "end":
            raise token.refusal(_("The formula ends too soon, at character {position}."))
        if token.kind not in ("number", "name", "(", "+", "-"):
            raise token.refusal(_("“{text}” at character {position} stands where a number or a name should."))
        self.tokens.pop()
        if token.kind == "number":
            self.number(token)
        elif token.kind == "(":
            self.expression(1, depth)
            self.close(token)
        elif token.kind != "name":
            self.expression(_BINDING["^"], depth)
            if token.kind == "-":
                self.add(Step("negative", token))
        elif self.next.kind == "(" and (token.text not in self.inputs or token.text in FUNCTIONS | SPELLINGS):
            self.call(token, depth)
        elif token.text in self.inputs:
            self.steps.append(Step("input", token))
        elif token.text in CONSTANTS:
            self.steps.append(Step("number", token, CONSTANTS[token.text]))
        else:
            raise token.refusal(_("“{text}” at character {position} is not one of the inputs."))

    def number(self, token: Token) -> None:
        number = float(token.text.replace("−", "-"))
        if not np.isfinite(number):
            raise token.refusal(_("“{text}” at character {position} overflows: its result is too large."))
        self.steps.append(Step("number", token, number))

    def call(self, name: Token, depth: int) -> None:
        if name.text not in FUNCTIONS | SPELLINGS:
            known = ", ".join(FUNCTIONS)
            raise name.refusal(_("“{text}” at character {position} is not a function. Use: {known}."), known=known)
        step, bracket = Step(SPELLINGS.get(name.text, name.text), name), self.tokens.pop()
        needed, given = OPERATIONS[step.operation].arguments, 1
        self.expression(1, depth)
        while self.next.kind == ",":
            self.tokens.pop()
            self.expression(1, depth)
            given += 1
        self.close(bracket)
        if given < needed or (given > needed and step.operation not in OF_ANY_NUMBER):
            template = _("“{text}” at character {position} takes {needed} argument(s), not {given}.")
            raise name.refusal(template, needed=needed, given=given)
        for _repeat in range(given - needed + 1):
            self.add(step)

    def close(self, bracket: Token) -> None:
        if self.next.kind == "end":
            raise bracket.refusal(_("The bracket at character {position} is never closed."))
        if self.next.kind != ")":
            raise self.misplaced()
        self.tokens.pop()

    def misplaced(self) -> WorksheetError:
        if self.next.kind in ("number", "name", "("):
            return self.next.refusal(_("An operator, such as *, is missing before “{text}” at character {position}."))
        if self.next.kind == ",":
            return self.next.refusal(_("The comma at character {position} is out of place. Use a decimal point."))
        if self.next.kind == ")":
            return self.next.refusal(_("The bracket at character {position} was never opened."))
        return self.next.refusal(_("“{text}” at character {position} is not arithmetic. Use + - * / ^ and brackets."))

    def add(self, step: Step) -> None:
        """What has only numbers in it is worked out at once."""
        count = OPERATIONS[step.operation].arguments
        if all(each.operation == "number" for each in self.steps[-count:]):
            value = calculate(step, [each.number for each in self.steps[-count:]])
            self.steps[-count:] = [Step("number", step.token, float(value))]
        else:
            self.steps.append(step)
