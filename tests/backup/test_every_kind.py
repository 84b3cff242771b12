"""A release's backup with an issued certificate of every kind: each opens, verifies and can be evaluated again."""

import datetime
import json
from contextlib import ExitStack

import pytest

from certificates.proof.verification import verify
from instruments.equipment.kinds import INSTRUMENT_KINDS
from labsys.backup import archive
from tests.support import kept, services
from tests.support.processes import eventually
from tests.support.visitor import Visitor

BACKUP = kept.FOLDER / "every-kind" / "0.1.0.backup"
FACTS = kept.facts_of(BACKUP)
SERIALS = {each["number"]: each["serial"] for each in FACTS["certificates"]}
# By the serial number of its instrument, each certificate that engine 1.0 got wrong, and the corrections.
CORRECTED = {
    **{serial: ["printed-mean"] for serial in ("PG-0250", "DT-2001", "OM-0025")},
    "CC-0250": ["place-humidity"],
    "STICKING-POINTER": ["gauge-checks"],
    "FALLING-OUT-OF-CLASS": ["gauge-direction"],
    "FIXED-K": ["coverage-not-95", "printed-mean"],
}
KINDS = 10  # All that the release had.
LAST_DAY = "2026-12-23"


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def server(request, tmp_path_factory):
    with ExitStack() as stack:
        options = {}
        if request.param == "postgresql":
            options["DATABASE_URL"] = stack.enter_context(services.postgresql(durable=False)).url
        yield stack.enter_context(kept.restored(tmp_path_factory.mktemp("kinds"), BACKUP, FACTS["tokens"], **options))


@pytest.fixture(scope="module")
def certificates(server):
    return {each["number"]: each for each in server.api("erp").get("certificates/")["results"]}


def finished(api, resource, body):
    path = f"{resource}/{api.post(f'{resource}/', body)['id']}/"
    eventually(lambda: api.get(path)["status"] != "pending")
    return path


def tables_in(backup):
    with archive.opened(backup) as reader:
        return {t.name: [dict(zip(t.columns, row, strict=True)) for row in rows] for t, rows in reader.tables()}


def stored_by(server, name):
    assert server.run("backup", name).returncode == 0
    return tables_in(server.folder / name)


def test_standards_and_authorisations_move_into_tables_with_their_order_and_history(server):
    before, after = tables_in(BACKUP), stored_by(server, "links.backup")
    for model, field in (("run", "standards"), ("procedure", "authorised")):
        shown = {each["id"]: each[field] for each in server.api("erp").get(f"{model}s/")["results"]}
        for row in before[f"calibrations_{model}"]:
            assert json.dumps(shown[row["id"]], separators=(",", ":")) == row[field]
        assert field not in after[f"calibrations_{model}"][0]
        old, new = ([row[field] for row in tables[f"calibrations_historical{model}"]] for tables in (before, after))
        assert new[: len(old)] == old


def test_released_certificates_get_the_result_points_that_a_rebuild_gives(server, certificates):
    filled = stored_by(server, "filled.backup")["certificates_resultpoint"]
    assert {row["certificate_id"] for row in filled} == {each["id"] for each in certificates.values()}
    assert {(row["quantity"], row["unit"]) for row in filled} >= {("temperature", "degC"), ("humidity", "%RH")}
    assert server.run("rebuild-results").stdout == f"Result points written: {len(filled)}.\n"
    rebuilt = stored_by(server, "rebuilt.backup")["certificates_resultpoint"]
    assert [row | {"id": 0} for row in rebuilt] == [row | {"id": 0} for row in filled]


def test_each_certificate_opens_and_verifies_unless_a_correction_explains_why_not(server, certificates):
    assert len({each["kind"] for each in FACTS["certificates"]} & set(INSTRUMENT_KINDS.kinds)) == KINDS
    assert {number: each["status"] for number, each in certificates.items()} == {
        each["number"]: each["status"] for each in FACTS["certificates"]
    }
    assert server.run("check-register", "--expect", FACTS["register"]).returncode == 0
    erp, manager, corrected = server.api("erp"), Visitor(server.url, "manager"), {}
    for number, certificate in certificates.items():
        found = verify(erp.file(certificate["pdf"]))
        assert (found.seal.signer.fingerprint, found.unexplained) == (FACTS["seal"], 0), found.differences
        if found.differences:
            corrected[SERIALS[number]] = sorted(each.code for each in found.corrections)
        assert found.holds is (CORRECTED.get(SERIALS[number]) in (None, ["printed-mean"]))
        assert number in manager.get(f"/certificates/{certificate['id']}/").text
    assert corrected == CORRECTED
    for run in erp.get("runs/")["results"]:
        manager.get(f"/runs/{run['id']}/")


def test_verify_says_that_the_seal_is_intact_and_names_the_correction(server, certificates):
    (sticking,) = [each for number, each in certificates.items() if SERIALS[number] == "STICKING-POINTER"]
    (server.folder / "old.pdf").write_bytes(server.api("erp").file(sticking["pdf"]))
    done = server.run("verify", "old.pdf")
    assert done.returncode == 1
    assert "Seal:         intact" in done.stdout
    assert 'final.summary.decision: the file has "pass", and the engine gives "fail"' in done.stdout
    assert "Correction:   engine 1.1, gauge-checks: " in done.stdout
    assert json.loads(server.run("verify", "--json", "old.pdf").stdout)["explained_by_corrections"] is True


def test_an_impact_analysis_evaluates_each_certificate_again(server, certificates):
    manager, changed = server.api("manager"), set()
    latest = {each["standard"]: each["values"] for each in manager.get("standard-calibrations/")["results"]}
    for standard, values in latest.items():
        if "area" in values:
            found = {"area": values["area"] * 1.01}
        elif stated := values.get("uncertainty"):
            found = {"uncertainty": 30 * (stated["absolute"] if isinstance(stated, dict) else stated)}
        else:
            continue
        body = {"standard": standard, "first_day": "2020-01-01", "last_day": LAST_DAY, "reason": "Dropped."}
        for impact in manager.get(finished(manager, "impact-analyses", {**body, "found": found}) + "impacts/")[
            "results"
        ]:
            if not impact["through"]:
                assert impact["obstacle"] == "", impact
            if any(each["issued"] != each["now"] for each in impact["results"]):
                changed.add(impact["number"])
    assert changed == set(certificates)


def test_a_recheck_lists_what_was_corrected_and_a_manager_amends_from_it(server, certificates):
    manager, technician, page = server.api("manager"), server.api("technician"), Visitor(server.url, "manager")
    assert "have not been rechecked" in page.get("/").text
    path = finished(manager, "rechecks", {})
    assert manager.get(path)["checked"] == sum(each["status"] == "valid" for each in certificates.values())
    listed = {SERIALS[each["number"]]: each for each in manager.get(f"{path}discrepancies/")["results"]}
    assert {serial: each["corrections"] for serial, each in listed.items()} == CORRECTED
    assert all(each["explained"] and each["changes"] for each in listed.values())
    sticking = listed["STICKING-POINTER"]
    assert [sticking[name] for name in ("effect", "issued_decision", "decision")] == ["verdict-changed", "pass", "fail"]
    assert listed["FIXED-K"]["effect"] == "figures-changed"
    assert listed["OM-0025"]["changes"][0] == {
        "what": "2.5\u00a0mm, Indication",
        "before": "2.4996 mm",
        "after": "2.4997 mm",
    }
    assert "the corrected engine changes a verdict: 2." in page.get("/").text
    assert sticking["number"] in page.get(f"/validations/{path}").text

    (started,) = manager.post(f"{path}amend/", {"certificates": [sticking["certificate"]], "reason": "Corrected."})
    run = technician.post(f"runs/{started['run']}/submit/")
    new = manager.post(f"runs/{run['id']}/approve/", {"evaluation": run["evaluation"], "password": FACTS["password"]})
    assert (new["decision"], new["issued_on"]) == ("fail", datetime.date.today().isoformat())
    assert verify(manager.file(new["pdf"])).holds
    assert "the corrected engine changes a verdict: 1." in page.get("/").text
