"""What the database refuses, and what the chain shows once someone has got round that."""

import pytest
from django.db import IntegrityError, connection, transaction

from certificates.issued import withdrawal
from certificates.proof import audit
from certificates.proof.models import RegisterEntry
from labsys.core.db import freezing
from tests.support.lab import work

APPROVED = "point_id IN (SELECT id FROM calibrations_point WHERE run_id = {run})"
REFUSED = [
    "UPDATE certificates_certificate SET decision = 'fail'",
    "DELETE FROM certificates_certificate",
    "UPDATE certificates_certificatefile SET sha256 = ''",
    "DELETE FROM certificates_certificatefile",
    "DELETE FROM certificates_certificate_relied_on",
    "DELETE FROM certificates_withdrawal",
    "UPDATE certificates_registerentry SET hash = ''",
    "UPDATE certificates_sealkey SET certificates = ''",
    "UPDATE calibrations_run SET status = 'draft' WHERE id = {run}",
    "DELETE FROM calibrations_runstandard WHERE run_id = {run}",
    "UPDATE calibrations_runstandard SET role = 'other' WHERE run_id = {run}",
    """INSERT INTO calibrations_runstandard (run_id, role, standard_id)
       SELECT {run}, 'other', standard_id FROM calibrations_runstandard WHERE run_id = {draft}""",
    "UPDATE calibrations_point SET removed = true WHERE run_id = {run}",
    "UPDATE calibrations_point SET run_id = {run} WHERE run_id = {draft}",
    f"UPDATE calibrations_reading SET text = '1' WHERE {APPROVED}",
    f"DELETE FROM calibrations_reading WHERE {APPROVED}",
    """INSERT INTO calibrations_reading (point_id, "column", text)
       SELECT id, 'new', '1' FROM calibrations_point WHERE run_id = {run}""",
    "UPDATE calibrations_evaluation SET worksheet = '[]'",
    "UPDATE calibrations_evaluation SET result = NULL",
    "DELETE FROM calibrations_evaluation",
    "UPDATE calibrations_historicalreading SET text = '1'",
    "DELETE FROM instruments_historicalcustomer",
]
REFUSED_BY = {
    "sqlite": ["INSERT OR REPLACE INTO certificates_certificate SELECT * FROM certificates_certificate"],
    "postgresql": ["TRUNCATE certificates_registerentry"],
}
SHOWN = {
    "UPDATE certificates_certificate SET decision = 'fail' WHERE sequence = 1": "0001, its evaluation or its readings",
    f"UPDATE calibrations_reading SET text = '1' WHERE {APPROVED}": "0001, its evaluation or its readings",
    "UPDATE calibrations_evaluation SET result = '[]'": "0002, its evaluation",
    "UPDATE certificates_certificatefile SET content = 'x'": "A file of certificate",
    "UPDATE certificates_withdrawal SET reason = 'Other'": "The withdrawal of",
    "DELETE FROM certificates_withdrawal": "The withdrawal of",
    "DELETE FROM certificates_registerentry WHERE position = 2": "The chain breaks at entry 3",
    "DELETE FROM certificates_registerentry WHERE position = 5": "is not in the chain",
    "UPDATE certificates_counter SET last = 3": "3 numbers were given out",
}


@pytest.fixture
def ids(lab, untypeset):
    first, second = lab.approve(lab.submitted()), lab.approve(lab.submitted())
    work()
    withdrawal.withdraw_confirmed(lab.manager, second, "In doubt.")
    connection.check_constraints()
    return {"run": first.run_id, "draft": lab.run().pk}


def execute(sql):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.rowcount


def test_the_database_refuses_to_change_what_is_final_and_nothing_else(ids):
    for sql in [*REFUSED, *REFUSED_BY[connection.vendor]]:
        connection.check_constraints()
        with pytest.raises(IntegrityError, match="This record is final"):
            execute(sql.format(**ids))
            pytest.fail(sql)
    assert execute(f"UPDATE calibrations_reading SET text = '1' WHERE {APPROVED}".format(run=ids["draft"]))


def test_the_chain_shows_each_change_that_got_past_the_triggers(ids):
    found = audit.check()
    assert (found.faults, found.entries, found.certificates) == ([], 5, 2)
    for sql, words in SHOWN.items():
        with transaction.atomic():
            with freezing.lifted():
                execute(sql.format(**ids))
            assert words in " ".join(audit.check().faults), sql
            transaction.set_rollback(True)
    freezing.remove()
    assert "no longer protects: " in audit.check().faults[0]


def test_a_noted_hash_shows_a_chain_that_was_cut_short(lab, ids):
    head, api = RegisterEntry.objects.latest("position").hash, lab.api(lab.person("assessor", "auditor"))

    def faults(expected):
        started = api.post("/api/v1/register-checks/", {"expected": expected} if expected else {})
        work()
        return api.get(started["Location"]).json()["faults"]

    assert faults(head.upper()) == []
    with freezing.lifted():
        execute("DELETE FROM certificates_withdrawal")
        execute("DELETE FROM certificates_registerentry WHERE position = 5")
    assert faults("") == []
    assert faults(head) == [f"No entry has the hash {head}."]
    assert "The register is not whole." in lab.browser(lab.manager).get("/seal/").text
