"""Each limit on the pages and in the API, against both web servers, with a cap on their memory and their time."""

import http.client
import json
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from tests.limits.inputs import (
    MAX_LENGTH,
    MB,
    NAMES,
    OVER,
    SINES,
    TOO_COSTLY,
    WORKSHEETS_OVER,
    logger_file,
    model,
    packed_workbook,
    picture,
    rows,
)
from tests.support import kept
from tests.support.capped import capped
from tests.support.processes import Api, Process, eventually, free_port
from tests.support.visitor import Visitor

JSON = {"Content-Type": "application/json"}
MULTIPART = {"Content-Type": "multipart/form-data; boundary=boundary"}


def capped_gunicorn(server, port):
    command = [*capped(700, "gunicorn"), "--bind", f"127.0.0.1:{port}", "--timeout", "0", "labsys.wsgi"]
    environment = {**server.environment, "HOME": str(server.folder)}
    return Process(command, server.folder / "gunicorn.log", port=port, env=environment, cwd=server.folder)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """`embedded` and `gunicorn` serve one laboratory. Each has a `page` visitor and an `api`, both of a manager."""
    tokens, port = kept.facts_of(kept.LATEST)["tokens"], free_port()
    server = kept.restored(tmp_path_factory.mktemp("limits"), kept.LATEST, tokens, labsys=capped(1500))
    with capped_gunicorn(server, port), server:
        urls = {"embedded": server.url, "gunicorn": f"http://127.0.0.1:{port}"}
        doors = {
            name: SimpleNamespace(url=url, page=Visitor(url, "manager"), api=Api(url, "manager", tokens["manager"]))
            for name, url in urls.items()
        }
        api = doors["embedded"].api
        chamber = {
            "instrument": api.one("instruments/?search=K-chamber")["id"],
            "procedure": api.one("procedures/?search=K-01")["id"],
        }
        check = urlsplit(api.get("certificates/1/")["check_url"]).path
        standard = api.one("standards/?search=PC-20")["id"]
        yield SimpleNamespace(
            **doors, server=server, standard=standard, run=api.post("runs/", chamber)["id"], check=check
        )


def form(size, field="file", **values):
    """A body that is sent in chunks, and so without a Content-Length."""
    head = '--boundary\r\nContent-Disposition: form-data; name="{}"'.format
    yield "".join(f"{head(name)}\r\n\r\n{value}\r\n" for name, value in values.items()).encode() + (
        f'{head(field)}; filename="a.bin"\r\n\r\n'.encode()
    )
    yield from (bytes(min(MB, size - sent)) for sent in range(0, size, MB))
    yield b"\r\n--boundary--\r\n"


def post(door, path, body, headers):
    if path.startswith("/api/"):
        return door.api.send("POST", door.url + path, headers=headers, data=body)
    return door.page.post(path, body, headers)


@pytest.mark.parametrize(
    ("path", "values"),
    [
        ("/api/v1/logger-files/", {"run": "{run}"}),
        ("/api/v1/register-imports/", {}),
        ("/api/v1/standards/1/preview-dcc/", {}),
        ("/api/v1/standards/1/import-dcc/", {}),
        ("/api/v1/procedure-revisions/1/document/", {}),
        ("/runs/{run}/logs/", {"action": "upload"}),
        ("/imports/new/", {}),
        ("/standards/{standard}/import-dcc/", {}),
        ("/standards/1/calibrations/new/", {}),
        ("/procedures/revisions/1/document/", {"field": "document"}),
        ("/laboratory/edit/", {"field": "logo"}),
        ("{check}", {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_just_over_100_mb_is_refused_wherever_one_is_taken(site, path, values):
    body = b"".join(form(OVER, **{name: value.format(**vars(site)) for name, value in values.items()}))
    assert "over the limit of 100 MB" in post(site.gunicorn, path.format(**vars(site)), body, MULTIPART).text


@pytest.mark.parametrize("server", ["embedded", "gunicorn"])
def test_the_size_limits_hold_without_a_content_length(site, server):
    door, path = getattr(site, server), "/api/v1/standard-calibrations/1/file/"
    assert "over the limit of 100 MB" in post(door, path, form(OVER), MULTIPART).text
    customer = json.dumps({"name": f"Example {server}", "address": "Here"}).encode()
    assert post(door, "/api/v1/customers/", iter([customer.ljust(10 * MB)]), JSON).status_code == 201
    refused = post(door, "/api/v1/customers/", iter([customer.ljust(10 * MB + 1)]), JSON)
    assert (refused.status_code, refused.json()["detail"]) == (413, "The JSON is larger than the limit of 10 MB.")


def test_a_file_of_100_mb_is_taken(site):
    assert post(site.gunicorn, site.check, form(100 * MB), MULTIPART).status_code == 200
    path = "/api/v1/standard-calibrations/2/file/"
    assert post(site.gunicorn, path, form(100 * MB, reason="The scan."), MULTIPART).status_code == 200


@pytest.mark.parametrize("server", ["embedded", "gunicorn"])
@pytest.mark.parametrize(
    ("path", "kind", "words"),
    [("/imports/new/", MULTIPART, "100 MB"), ("/api/v1/customers/", JSON, "10 MB"), ("/sign-in/", {}, "10 MB")],
)
def test_a_huge_body_is_refused_before_it_is_sent(site, server, path, kind, words):
    connection = http.client.HTTPConnection(urlsplit(getattr(site, server).url).netloc, timeout=90)
    connection.request("POST", path, headers={**kind, "Content-Length": str(10**12)})
    answer = connection.getresponse()
    assert answer.status == 413 and words in answer.read().decode()
    assert (answer.getheader("Content-Type") == "application/problem+json") == path.startswith("/api/")


def test_a_key_and_a_form_have_smaller_limits(site):
    door = site.gunicorn
    for path in ("/seal/upload/", "/api/v1/seal-keys/upload/"):
        assert "limit of 1 MB" in post(door, path, form(MB + 1, password="secret"), MULTIPART).text
    assert "limit of 10 MB" in post(door, "/imports/new/", form(1, note="a" * (10 * MB + 1)), MULTIPART).text
    assert "10,000 fields" in door.page.post("/imports/new/", [("a", "b")] * 10_001).text


@pytest.mark.parametrize("path", ["/api/v1/customers/", "/runs/{run}/bench/readings/"])
def test_json_is_refused_over_32_levels(site, path):
    for deep in (b"[" * 33 + b"]" * 33, b"[" * 100_000):
        answer = post(site.embedded, path.format(run=site.run), deep, JSON)
        assert answer.status_code == 400 and "32 levels" in answer.text


@pytest.mark.parametrize("limit", WORKSHEETS_OVER)
def test_a_worksheet_over_a_limit_is_refused_at_once(site, limit):
    worksheet, words = WORKSHEETS_OVER[limit]
    answer = site.embedded.api.send("POST", "evaluations/", worksheet)
    assert answer.status_code == 400 and words in answer.json()["detail"]
    asked = {"point": 0, "trials": 1000, "seed": 1, **worksheet.get("monte_carlo", {})}
    assert words in site.embedded.page.post("/simulations/", {"worksheet": json.dumps(worksheet), **asked}).text


@pytest.mark.parametrize("limit", TOO_COSTLY)
def test_a_costly_worksheet_is_refused_without_a_job(site, limit):
    api, (worksheet, words) = site.gunicorn.api, TOO_COSTLY[limit]
    before = api.get("evaluations/?page_size=500")["results"]
    answer = api.send("POST", "evaluations/", worksheet)
    assert answer.status_code == 400 and words in answer.json()["detail"]
    assert len(api.get("evaluations/?page_size=500")["results"]) == len(before)


@pytest.mark.parametrize("asking", [{"monte_carlo": {"trials": 10**6}}, {"coverage": {"method": "monte-carlo"}}])
def test_a_running_simulation_is_cancelled_and_frees_its_queue(site, asking):
    api = site.embedded.api
    slow = api.post("evaluations/", model(SINES, readings=rows(6), **asking))
    job = f"jobs/{slow['job']}/"
    eventually(lambda: api.get(job)["progress"])
    api.post(f"{job}cancel/")
    eventually(lambda: api.get(job)["status"] != "running")
    assert api.get(job)["status"] == "cancelled"
    ended = api.get(f"evaluations/{slow['id']}/")
    assert (ended["status"], ended["result"]) == ("failed", None) and ended["error"].startswith("Cancelled by ")
    quick = api.post("evaluations/", model("x0"))
    eventually(lambda: api.get(f"evaluations/{quick['id']}/")["status"] == "done")


MANY = 300_000
UNKNOWN = {f"k{n}": 0 for n in range(MANY)}
FLOODS = {
    "runs": ("runs/approve/", {"runs": [{}] * MANY}, "runs: This may have at most 200 entries."),
    "items": ("orders/", {"items": [{}] * MANY}, "items: This may have at most 2000 entries."),
    "points": ("runs/", {"points": [{}] * MANY}, "points: This may have at most 10000 entries."),
    "keys": ("customers/", UNKNOWN, "This may have at most 2000 entries."),
    "keys of a document": ("instruments/", {"specification": UNKNOWN}, "specification: This may have at most 2000"),
    "lists in lists": ("runs/", {"standards": dict.fromkeys(NAMES, ["a"] * 2000)}, "at most 100000 values"),
    "faults": ("orders/", {"items": [{}] * 2000}, "Only the first 100 problems are listed."),
    "one long key": ("customers/", {"k" * MB: 0}, "There is no such field."),
    "a worksheet's keys": ("evaluations/", model("x0") | UNKNOWN, "Only the first 100 problems are listed."),
    "a worksheet's inputs": ("evaluations/", model("x0") | {"inputs": UNKNOWN}, "inputs: Must have at most"),
    "a series": ("evaluations/", model("x0") | {"inputs": {"x0": {"readings": [""] * 100_000}}}, "Must be a number"),
}


@pytest.mark.parametrize("flood", FLOODS)
def test_a_flood_of_entries_gets_a_short_refusal(site, flood):
    path, body, words = FLOODS[flood]
    answer = site.gunicorn.api.send("POST", path, body, {"Idempotency-Key": flood})
    assert answer.status_code == 400 and words in answer.json()["detail"]
    assert len(answer.json()["errors"]) <= 100 and len(answer.content) < 30_000


def test_a_picture_is_taken_up_to_its_limits_in_little_memory(site):
    """In a process of its own, since the address space that other requests have reserved counts against the cap."""

    def upload(width, height):
        return api.send("POST", "laboratory/logo/", files={"file": ("a.png", picture(width, height))})

    port = free_port()
    api = Api(f"http://127.0.0.1:{port}", "manager", site.server.tokens["manager"])
    with capped_gunicorn(site.server, port):
        assert "30,000 pixels a side" in upload(1, 40_000_000).text
        assert "50 megapixels" in upload(7100, 7100).text
        assert [upload(*size).status_code for size in [(7000, 7000), (1, 30_000), (30_000, 1600)]] == [204] * 3


def test_the_budget_editor_refuses_a_model_over_its_limits(site):
    def calculate(formula, inputs, *more):
        rows = [
            pair
            for n in range(inputs)
            for pair in (("input", f"input{n}"), (f"input{n}-name", f"x{n}"), (f"input{n}-value", "1"))
        ]
        return site.embedded.page.post("/calculators/budget/", [("model", formula), ("unit", "1"), *rows, *more]).text

    assert "at most 2000 " in calculate(f"-{MAX_LENGTH}", 1)
    assert "at most 200 " in calculate("x0", 201)
    simulated = {"input0-way": "exact", "input0-source": "fixed", "gives": "error", "coverage_0": "monte-carlo"}
    assert "the limit is 10 billion" in calculate(SINES, 1, *simulated.items(), ("coverage_1", ""), ("coverage_2", ""))


def test_a_run_refuses_more_points_than_a_worksheet_holds(site):
    gauge = site.embedded.api.get(f"runs/{kept.facts_of(kept.LATEST)['open_run']}/")
    run = {name: gauge[name] for name in ("instrument", "procedure")}
    answer = site.embedded.api.send("POST", "runs/", {**run, "points": [{"values": {"nominal": "1"}}] * 2001})
    assert answer.status_code == 400 and "at most 1000 points" in answer.text


def outcome(site, path, content, **values):
    api = site.embedded.api
    accepted = api.send("POST", path, data=values, files={"file": ("file", content)})
    assert accepted.ok, accepted.text
    path = f"{path}{accepted.json()['id']}/"

    def ended():
        record = api.get(path)
        return record.get("outcome", record)["status"] not in ("checking", "pending") and json.dumps(record)

    return eventually(ended)


def test_an_uploaded_table_is_refused_over_its_limits(site):
    assert "100,000 rows" in outcome(site, "register-imports/", b"Customer\n" + b"A\n" * 100_001)
    assert "100,000 rows" not in outcome(site, "register-imports/", b"Thing\n" + b"A\n" * 100_000)
    assert "limit of 100 MB" in outcome(site, "register-imports/", packed_workbook())
    assert "limit of 100 MB" in outcome(site, "logger-files/", packed_workbook(), run=site.run)
    assert "the limit is 200" in outcome(site, "logger-files/", logger_file(3, 201), run=site.run)
