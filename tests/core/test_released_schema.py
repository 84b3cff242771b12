"""A program written against a release's OpenAPI schema keeps working: today's may only add to it.

`released/` has each release's schema, without its prose. To add one, save it as JSON and give that file to `keep`.
"""

import copy
import gzip
import json
from pathlib import Path

import pytest
from drf_spectacular.renderers import OpenApiJsonRenderer

from labsys.api_docs import built_schema

RELEASED = Path(__file__).with_name("released")
PROSE = ("description", "summary", "title", "examples", "default", "security", "tags")
UPPER, LOWER = ("maximum", "maxLength", "maxItems"), ("minimum", "minLength", "minItems")


def compact(node, of_names=False):
    if isinstance(node, dict):
        kept = (key for key in node if of_names or key not in PROSE)
        return {key: compact(node[key], key == "properties" and not of_names) for key in kept}
    return [compact(each) for each in node] if isinstance(node, list) else node


def load(file):
    return json.loads(gzip.decompress(file.read_bytes()))


def resolved(node, schema):
    while isinstance(node, dict) and "$ref" in node:
        _hash, *steps = node["$ref"].split("/")
        target = schema
        for step in steps:
            target = target[step]
        node = target | {key: value for key, value in node.items() if key != "$ref"}
    return node


def breaks(released, present):
    seen = set()

    def compare(old, new, path, sent):
        if not (isinstance(old, dict) and isinstance(new, dict)):
            yield from [f"{path}: changed"] * (old != new)
            return
        if "$ref" in old:
            if (pair := (old["$ref"], new.get("$ref", path), sent)) in seen:
                return
            seen.add(pair)
        old, new = resolved(old, released), resolved(new, present)
        asked = sent or "operationId" in old
        if asked and (needed := required(new) - required(old)):
            yield f"{path}: {sorted(needed)} became required"
        if not asked and (optional := required(old) - required(new)):
            yield f"{path}: {sorted(optional)} may be missing"
        for key, was in old.items():
            here, now = f"{path}/{key}", new.get(key)
            if key == "required" and not isinstance(was, dict):
                continue
            if now is None:
                yield from [f"{here}: gone"] * (was is not None and key not in UPPER + LOWER)
            elif key in UPPER + LOWER and not isinstance(was, dict):
                yield from [f"{here}: narrowed"] * (now < was if key in UPPER else now > was)
            elif key == "enum":
                yield from (f"{here}: {value} gone" for value in was if value not in now)
            elif key == "parameters" and isinstance(was, list):
                yield from compare(by_name(was), by_name(now), here, True)
            elif isinstance(was, list) and key != "type" and len(was) <= len(now):
                for index, each in enumerate(was):
                    yield from compare(each, now[index], f"{here}/{index}", sent)
            else:
                yield from compare(was, now, here, sent or (key == "requestBody" and path.startswith("paths")))

    return [each for part in ("paths", "webhooks") for each in compare(released[part], present[part], part, False)]


def by_name(parameters):
    return {f"{each['in']} {each['name']}": each for each in parameters}


def required(node):
    """Of an object, its fields. Of an operation, its parameters and its body. Of either of those, itself."""
    if isinstance(stated := node.get("required"), list):
        return set(stated)
    if "operationId" in node:
        parts = by_name(node.get("parameters", [])) | {"body": node.get("requestBody", {})}
        return {name for name, each in parts.items() if each.get("required")}
    return set()


@pytest.mark.parametrize("file", sorted(RELEASED.glob("*.json.gz")), ids=lambda file: file.name)
def test_the_schema_only_adds_to_a_release_s(file):
    released, present = load(file), json.loads(OpenApiJsonRenderer().render(built_schema()))
    assert breaks(released, present) == []
    # A generated client has a class for each of these names.
    assert released["components"]["schemas"].keys() - present["components"]["schemas"].keys() == set()


def test_each_kind_of_break_is_noticed():
    released = load(min(RELEASED.glob("*.json.gz")))
    present = copy.deepcopy(released)
    paths, components = present["paths"], present["components"]["schemas"]
    del paths["/api/v1/status/"], paths["/api/v1/customers/{id}/"]["patch"]
    paths["/api/v1/customers/"]["get"]["parameters"].pop()
    paths["/api/v1/jobs/"]["get"]["parameters"][0]["required"] = True
    del components["Customer"]["properties"]["address"]
    components["Customer"]["properties"]["id"]["type"] = "string"
    components["CustomerRequest"]["required"].append("email")
    components["JobStatusEnum"]["enum"].remove("done")
    found = breaks(released, present)
    assert len(found) == 8, found


def keep(file):
    given = json.loads(Path(file).read_text())
    packed = gzip.compress(json.dumps(compact(given), separators=(",", ":")).encode(), mtime=0)
    (RELEASED / f"{given['info']['version']}.json.gz").write_bytes(packed)
