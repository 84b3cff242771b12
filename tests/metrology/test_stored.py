"""The types of stored results agree with the engine's models, and with what each version of the engine wrote."""

import json

import pytest
from pydantic import TypeAdapter

from labsys.metrology import stored
from labsys.metrology.capability import FittedPoint
from labsys.metrology.engine import result_models
from tests.support import pinned

pytestmark = pytest.mark.filterwarnings("ignore:.*ReadOnly")

TYPES = {
    "GaugeResult": stored.GaugeResult,
    "PistonResult": stored.Result,
    "LengthResult": stored.LengthResult,
    "ChamberResult": stored.ChamberResult,
    "SimulationResult": stored.SimulationResult,
    "ModelResult": stored.BudgetResult,
}
PAIRS = {model: TYPES[model.__name__] for model in result_models().values()} | {FittedPoint: stored.FittedPoint}
# The calculator's single point has neither. A run's points, which `BudgetResult` is for, have both.
ONLY_IN_RUNS = {(".points[].row", "null"), (".points[].nominal", "null")}


def leaves(schema, definitions, path=""):
    """Yields each path of a JSON schema, with each type or literal that it can hold."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    inner = {
        "": schema.get("anyOf", []),
        "[]": [each for each in (schema.get("items"), *schema.get("prefixItems", [])) if each],
        "{}": [each for each in [schema.get("additionalProperties")] if isinstance(each, dict)],
        **{f".{key}": [each] for key, each in schema.get("properties", {}).items()},
    }
    yield from ((path, each) for each in schema.get("enum", [schema.get("type")]))
    for step, schemas in inner.items():
        for each in schemas:
            yield from leaves(each, definitions, path + step)


def shape(of):
    schema = TypeAdapter(of).json_schema(mode="serialization")
    return {(path, held) for path, held in leaves(schema, schema.get("$defs")) if held}


@pytest.mark.parametrize("model", PAIRS, ids=lambda model: model.__name__)
def test_each_typed_key_holds_just_what_the_engines_field_holds(model):
    typed = shape(PAIRS[model])
    paths = {path for path, _held in typed}
    excused = ONLY_IN_RUNS if PAIRS[model] is stored.BudgetResult else set()
    assert typed == {(path, held) for path, held in shape(model) if path in paths} - excused


@pytest.mark.parametrize("path", pinned.versions(), ids=lambda path: path.name)
def test_each_version_of_the_engine_wrote_every_required_key(path):
    adapters = {name: TypeAdapter(PAIRS[model]) for name, model in result_models().items()}
    adapters["calculator"] = TypeAdapter(stored.Result)
    for worksheet, result in pinned.read(path):
        name = worksheet["procedure"] if worksheet.get("readings") else "calculator"
        adapters[name].validate_json(json.dumps(result), strict=True)
