"""The OpenAPI schema is sound, and the API keeps to it whatever it is sent."""

import json
import os
import re
from importlib.resources import files

import jsonschema
import jsonschema_rs
import pytest
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.renderers import OpenApiJsonRenderer

from calibrations.kinds import shapes
from labsys import metrology
from labsys.api_docs import built_schema
from labsys.core import feed
from labsys.core.api.shapes import named
from labsys.core.models import User
from tests.support import api_examples, example
from tests.support.fuzzing import Fuzzer, label_of, sealed_off
from tests.support.routes.roles import STAFF

# For a wider run: FUZZ_SEED=1 FUZZ_EXAMPLES=50 make test ARGS="tests/core/test_api_schema.py"
SEED, EXAMPLES = int(os.environ.get("FUZZ_SEED", 17025)), int(os.environ.get("FUZZ_EXAMPLES", 3))


def fits(name, document):
    return jsonschema.Draft202012Validator({**named(name), "components": built_schema()["components"]}).is_valid(
        document
    )


def test_it_is_valid_and_readably_named_without_a_warning():
    schema = built_schema()
    rules = json.loads((files("drf_spectacular.validation") / "openapi_3_1_schema.json").read_text())
    # drf-spectacular's own check holds it to these same rules, but takes a hundred times as long.
    check = jsonschema_rs.validator_for(rules, validate_formats=False)
    check.validate(json.loads(OpenApiJsonRenderer().render(schema)))
    assert not check.is_valid({"openapi": schema["openapi"], "info": {}})
    assert not GENERATOR_STATS
    ids = [operation["operationId"] for item in schema["paths"].values() for operation in item.values()]
    assert len(set(ids)) == len(ids)
    assert [each for each in ids if not re.fullmatch("[a-z_]+", each)] == []
    names = schema["components"]["schemas"]
    assert [each for each in names if not re.fullmatch("[A-Za-z]+", each)] == []
    assert set(re.findall(r"#/components/schemas/(\w+)", str(schema))) <= set(names)


def test_it_names_every_procedure_and_event():
    schemas = built_schema()["components"]["schemas"]
    assert schemas["Worksheet"]["discriminator"]["mapping"].keys() == metrology.worksheet_models().keys()
    assert schemas["EventType"]["enum"] == feed.types()


def test_a_specification_is_held_to_its_kinds_fields():
    assert fits("PressureGaugeSpecification", example.GAUGE["specification"])
    assert fits("InstrumentSpecification", {"division": None})
    assert not fits("InstrumentSpecification", {"divison": 1})
    assert not fits("InstrumentSpecification", {"range": [0]})


def test_each_kinds_usual_defaults_fit_its_schemas():
    for kind in shapes.instrument_kinds():
        assert fits(shapes.schema_name(kind, "defaults"), kind.procedure_defaults()), kind.name
        assert fits(shapes.schema_name(kind, "setup"), kind.procedure_defaults()), kind.name


@pytest.mark.parametrize("cursor", ["cD1hYmM=", "cD0A", "bz0tMQ=="])
def test_a_made_up_cursor_is_not_found(lab, cursor):
    assert lab.api(lab.erp).get("/api/v1/customers/", {"cursor": cursor}).status_code == 404


@pytest.fixture
def fuzzer(lab, untypeset):
    with sealed_off() as attempts:
        records = api_examples.Records(lab, lab.person("everyone", *sorted(STAFF)))
        yield Fuzzer(SEED, records, User.objects.get(username="customer"))
    assert attempts == []


def test_each_operation_accepts_a_valid_request_and_keeps_to_the_schema_whatever_it_is_sent(fuzzer):
    assert len(fuzzer.operations) == sum(map(len, built_schema()["paths"].values()))
    assert api_examples.EXAMPLES.keys() <= set(map(label_of, fuzzer.operations))
    for operation in fuzzer.operations:
        fuzzer.run(operation, EXAMPLES)
    assert not fuzzer.faults, "\n".join(map(str, fuzzer.faults))
    assert fuzzer.refused == {}, "Each of these needs a valid request in tests/support/api_examples.py."
