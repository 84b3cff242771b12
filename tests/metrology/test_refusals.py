import contextlib
import json
from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labsys.metrology import Amount, WorksheetError, evaluate, parse, result_models, validate, worksheet_models
from tests.metrology.worksheets import QUICK, changed, published


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("procedure", "scales", "Must be one of: pressure-gauge"),
        ("instrument.range", [100, 0], "The lower end"),
        ("instrument.division", True, "Must be a number."),
        ("instrument.division", "2", "Must be a number."),
        ("instrument.division", 0, "Must be more than 0."),
        ("instrument.accuracy_class", 16, "Must be a class from 0.02 to 6"),
        ("instrument.accuracy_class", True, "Must be a class"),
        ("method.subdivision", 5, "There is no such field."),
        ("method.subdivisions", 3, "Must be one of: 4, 5, 10."),
        ("method.calibrated_range", [0, 120], "Must lie within"),
        ("conditions.temperature", [22, 18], "The lowest value"),
        ("standards.0.unit", "mm", "Must be one of: Pa, hPa"),
        ("standards.0.drift", -1, "Must be at least 0."),
        ("standards.0.mpe.of_spam", 1, "There is no such field."),
        ("standards.0.range", None, "The range is needed"),
        ("standards.0.errors", [[1, 0], [1, 1]], "The indication 1 is listed twice."),
        ("readings.1.indication.0", nan, "Must be a finite number."),
        ("readings.1.indication.0", 1e308, "Must be at most 1e+30."),
        ("readings.1.indication", [1] * 7, "Must have at most 6 entries."),
        ("readings.1.standard", "P9", "Must be the name of exactly one"),
        ("readings", [{"nominal": 1}] * 2001, "Must have at most 2000 entries."),
    ],
)
def test_a_refusal_names_the_field_in_plain_words(path, value, message):
    with pytest.raises(WorksheetError) as refusal:
        evaluate(published(**{path.replace(".", "__"): value}))
    (problem,) = refusal.value.problems
    assert problem.path == path
    assert problem.message.startswith(message)
    assert str(refusal.value) == f"{path}: {problem.message}"


def test_one_section_can_be_validated_alone():
    assert validate(Amount, 0.5).at(1, 1) == 0.5
    with pytest.raises(WorksheetError, match=r"^combine: Must be one of: sum, rss, max\.$"):
        validate(Amount, {"combine": "mean"})


def full():
    """A worksheet with every field present."""
    sheet = published(
        conditions__medium={"name": "air"},
        conditions__height=0.1,
        conditions__height_tolerance=0.01,
        conditions__separator=0.01,
        conditions__humidity=50,
        checks={"zero": 0, "leak": [9, 9, 9, 9]},
        cmc=0.1,
        standards__0__errors=[[-1, 0], [2, 0.001]],
        readings__1__reference=[20, 20],
        coverage={"method": "student"},
    )
    return parse(sheet).model_dump_json()


def paths(node, prefix=()):
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    for key, child in children:
        yield "__".join(map(str, (*prefix, key)))
        yield from paths(child, (*prefix, key))


FULL = full()
PATHS = [path for path in paths(json.loads(FULL)) if not path.startswith(("readings__2", "readings__3", "readings__4"))]
NUMBERS = [0, -1, 1e30, -1e30, 1e-30, 5e-324, -273.15, 9999]
JUNK = [
    *NUMBERS,
    1e308,
    10**400,
    10**5000,
    nan,
    -inf,
    True,
    None,
    "",
    "{x}\n\ud800",
    [],
    [[]],
    {},
    {1: 2},
    {"\ud800": 1},
]


def survives(changes):
    sheet = json.loads(FULL)
    for path, value in changes.items():
        with contextlib.suppress(TypeError, AttributeError, LookupError):  # an earlier change removed this path
            changed(sheet, {path: value})
    try:
        result = evaluate(sheet)
    except WorksheetError as error:
        assert str(error).isprintable()
    else:
        json.dumps(result.model_dump(), allow_nan=False)


def test_any_value_in_any_field_gives_a_result_or_a_refusal():
    for path in PATHS:
        for value in JUNK:
            survives({path: value})


@QUICK
@given(st.data())
def test_extreme_numbers_together_overflow_nothing(data):
    accepted = {}
    for path, value in data.draw(
        st.lists(st.tuples(st.sampled_from(PATHS), st.sampled_from(NUMBERS)), min_size=25, max_size=25)
    ):
        with contextlib.suppress(WorksheetError, TypeError, AttributeError):
            parse(changed(json.loads(FULL), accepted | {path: value}))
            accepted[path] = value
    survives(accepted)


def test_the_models_have_schemas_that_describe_their_fields():
    schemas = [model.model_json_schema() for model in worksheet_models().values()]
    schemas += [model.model_json_schema(mode="serialization") for model in result_models().values()]
    for schema in schemas:
        assert not any("__" in name for name in schema["$defs"])  # how pydantic tells namesakes apart
        for model in (schema, *schema["$defs"].values()):
            assert all("description" in field or "$ref" in field for field in model.get("properties", {}).values())
    assert schemas[0]["$defs"]["Amount"]["anyOf"][0]["type"] == "number"
