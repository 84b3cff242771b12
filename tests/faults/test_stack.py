"""The compose file's own commands on PostgreSQL and Redis, and what faults do to them.

One module, so that one stack serves all. Each fault's test first shows that it struck in the middle of the work.
"""

import email
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
import redis
import requests
from celery import Celery
from standardwebhooks import Webhook

from tests.faults.mailbox import mailbox
from tests.faults.stack import Stack
from tests.faults.work import approve, issue, sign_in_through_a_proxy, simulation, submit, submitted
from tests.served.test_api_flow import finished, main_job
from tests.support import example, services
from tests.support.pdf import text_of
from tests.support.processes import PASSWORD, eventually
from tests.support.receiver import receiver
from tests.support.remote import day, start_example

STORING_A_RESULT = "UPDATE ON calibrations_evaluation"
SEALING = ("INSERT ON certificates_registerentry", "NEW.event = 'sealed'")
ENDING_AN_APPROVAL = ("INSERT ON core_job", "NEW.handler = 'certificate'")


@pytest.fixture(scope="module")
def mail():
    with mailbox() as server:
        yield server


@pytest.fixture(scope="module")
def stack(tmp_path_factory, mail):
    # Processes die here, and never the machine. Waiting for a busy disk could cost a job its short lease.
    with services.postgresql(durable=False) as database:
        made = Stack(tmp_path_factory.mktemp("stack"), database, mail.server_address[1])
        try:
            made.install()
            yield made
        finally:
            made.kill(*made.running)


@pytest.fixture
def pool():
    with ThreadPoolExecutor(24) as threads:
        yield threads


def customer(name):
    return {"name": name, "address": "5 Sample Road"}


def count(stack, name):
    return stack.sql("SELECT count(*) FROM instruments_customer WHERE name = %s", name)[0][0]


def queue(stack, name):
    return next(each for each in stack.erp.get("status/")["queues"] if each["name"] == name)


def running(stack, key, progress=0):
    return eventually(lambda: (job := stack.job(key)).status == "running" and job.progress >= progress and job)


def process_of(job):
    return int(job.worker.rpartition(":")[2])


def has_its_pdf(stack, certificate):
    return certificate["number"] in text_of(stack.erp.file(certificate["pdf"]))


def test_the_first_start_prints_a_link_that_opens_and_every_service_is_healthy(stack):
    assert "Create the first administrator" in stack.welcome.text
    assert [name for name in stack.services if name != "migrate" and not stack.healthy(name)] == []
    eventually(lambda: stack.page("GET", "/healthz?strict").ok)
    assert stack.page("GET", "/static/labsys.css").ok


def test_the_deployment_check_finds_nothing(stack):
    checked = stack.execute("web", "django-admin", "check", "--deploy", "--settings=labsys.settings")
    assert checked.stdout == "System check identified no issues (0 silenced).\n", checked.stderr


def test_a_start_without_the_secret_key_stops_in_one_line(stack):
    done = stack.execute("migrate", *stack.services["migrate"]["command"], LABSYS_SECRET_KEY="")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "LABSYS_SECRET_KEY is not set" in done.stderr


def test_a_browser_signs_in_through_a_proxy(stack):
    headers = sign_in_through_a_proxy(stack.url)
    assert "Failed jobs" in requests.get(f"{stack.url}/status/", headers=headers, allow_redirects=False).text


def test_long_jobs_hold_up_neither_the_bench_nor_a_pdf_nor_a_webhook_and_are_no_stall(stack):
    with receiver() as listener, stack.gate(STORING_A_RESULT):
        for _each in range(3):
            simulation(stack.erp, trials=10_000, point=0)
        stack.await_blocked(2)
        hook = stack.admin.post("webhooks/", {"name": "ERP", "url": listener.url, "events": ["certificate.sealed"]})
        main_job(stack)
        _path, headers, body = eventually(lambda: listener.received)[0]
        assert Webhook(hook["secret"]).verify(body, headers)["type"] == "certificate.sealed"
        stack.admin.patch(f"webhooks/{hook['id']}/", {"active": False})
        overdue = "queue = 'long' AND status = 'queued' AND queued_at < now() - interval '4 s'"
        eventually(lambda: stack.sql(f"SELECT id FROM core_job WHERE {overdue}"))
        long = queue(stack, "long")
        assert (long["state"], long["running"], long["waiting"]) == ("busy", 2, 1)
    stack.settle()


def test_a_worker_keeps_its_connection_between_jobs_and_replaces_one_that_died_meanwhile(stack):
    def backends(jobs):
        keys = [f"evaluation:{simulation(stack.erp, trials=10_000, point=0)}" for _each in range(jobs)]
        stack.settle()
        return stack.sql("SELECT DISTINCT backend FROM test_ends JOIN core_job ON id = job WHERE key = ANY(%s)", keys)

    kept = backends(8)
    assert len(kept) <= 4  # Two processes, each of whose connections may just then reach its age.
    log = stack.running["worker-long"].log
    earlier = log.read_text()
    assert (True,) in stack.sql("SELECT pg_terminate_backend(unnest(%s::int[]), 60000)", [pid for (pid,) in kept])
    assert not set(backends(4)) & set(kept)
    assert "Error" not in log.read_text().removeprefix(earlier)


def test_a_worker_killed_during_an_evaluation(stack):
    with stack.gate(STORING_A_RESULT):
        evaluation = simulation(stack.erp, trials=10_000_000, point=5)
        running(stack, key := f"evaluation:{evaluation}", progress=0.001)
        stack.kill("worker-long")
        # A statement that had already reached the gate would outlive its sender.
        stack.sql("SELECT pg_terminate_backend(pid) FROM pg_locks WHERE NOT granted")
    assert stack.erp.get(f"evaluations/{evaluation}/")["status"] == "pending"

    def shown():
        strict = stack.page("GET", "/healthz?strict")
        return strict.status_code, strict.json()["status"], strict.json()["stalled"], queue(stack, "long")["waiting"]

    # All at one look: when the sweep queues the job anew, the stall is counted anew.
    eventually(lambda: shown() == (503, "stalled", ["long"], 1))
    assert stack.healthy("web")

    stack.start("worker-long")
    point = finished(stack.erp, f"evaluations/{evaluation}/")["result"]["points"][5]
    assert (point["reported"]["U"], point["monte_carlo"]["trials"]) == ("0.56", 10_000_000)
    stack.settle()
    assert stack.job(key).attempts > 1
    eventually(lambda: stack.health()["status"] == "ok")


def test_a_worker_killed_during_rendering_and_again_while_it_stores_the_pdf(stack):
    files = "SELECT id FROM certificates_certificatefile WHERE certificate_id = %s"
    with stack.gate(*SEALING):
        certificate = issue(stack.manager, submitted(stack.erp))
        first = running(stack, key := f"certificate:{certificate['id']}")
        stack.kill("worker-documents")
        stack.sql("SELECT pg_terminate_backend(pid) FROM pg_locks WHERE NOT granted")
        stack.start("worker-documents")
        stack.await_blocked()
        second = stack.job(key)
        assert second.worker != first.worker
        os.kill(process_of(second), signal.SIGKILL)  # One process of the pool, as when memory runs out.
        assert stack.sql(files, certificate["id"]) == []
    stack.settle()
    assert stack.job(key).attempts > second.attempts
    assert has_its_pdf(stack, certificate)


def test_a_worker_killed_while_it_sends_a_reminder(stack, mail):
    owner = stack.erp.post("customers/", {**customer("Reminded Works"), "email": "quality@example.com"})
    mail.hangs = True
    stack.erp.post("instruments/", {**example.GAUGE, "customer": owner["id"], "serial_number": "R", "due_on": day(5)})
    stack.sql("UPDATE core_job SET created_at = now() - interval '1 day' WHERE handler = 'reminders'")
    eventually(lambda: mail.dropped)
    stack.kill("worker-outbound")
    mail.hangs = False
    stack.start("worker-outbound")
    stack.settle()
    (accepted,) = map(email.message_from_bytes, mail.accepted)
    assert accepted["To"] == "quality@example.com"
    assert accepted["Message-ID"] == email.message_from_bytes(mail.dropped[0])["Message-ID"]
    assert stack.sql("SELECT sent_to FROM instruments_reminder") == [("quality@example.com",)]


def test_redis_stopped_and_brought_back_empty(stack):
    early, late = submitted(stack.erp), submitted(stack.erp)
    broker = redis.Redis("127.0.0.1", stack.broker_port)
    with stack.frozen("worker-documents"):
        certificates = [issue(stack.manager, early)]
        eventually(lambda: broker.llen("documents"))
        stack.kill("broker")
    assert not stack.healthy("broker")

    certificates.append(issue(stack.manager, late))
    run = start_example(stack.erp)
    assert stack.erp.get(f"runs/{run['id']}/results/")["status"] == "pending"
    eventually(lambda: {"bench", "documents"} <= set(stack.health()["stalled"]))
    assert stack.healthy("web")

    stack.start("broker")
    assert submit(stack.erp, run)["status"] == "submitted"
    stack.settle()
    assert all(has_its_pdf(stack, each) for each in certificates)
    eventually(lambda: stack.health()["status"] == "ok")


def test_postgresql_restarted_during_an_approval_and_a_rendering(stack, pool):
    rendered, cut, key = submitted(stack.erp), submitted(stack.erp), {"Idempotency-Key": "cut short"}
    with stack.gate(*SEALING):
        acknowledged = issue(stack.manager, rendered)
        stack.await_blocked()
        # It has taken its number when it comes to wait for the register, which the worker holds.
        answer = pool.submit(approve, stack.manager, cut, headers=key)
        stack.await_blocked(2)
        stack.database.stop(signal.SIGQUIT)  # No checkpoint, so the next start recovers as from a crash.
        try:
            assert answer.result().status_code == 503
            assert (stack.health()["status"], stack.healthy("web")) == ("database-unreachable", False)
        finally:
            stack.database.start()
    again = approve(stack.manager, cut, headers=key)
    assert again.status_code == 201
    assert int(again.json()["number"][-4:]) == int(acknowledged["number"][-4:]) + 1
    stack.settle()
    assert stack.job(f"certificate:{acknowledged['id']}").attempts > 1
    assert has_its_pdf(stack, acknowledged)
    eventually(lambda: stack.health()["status"] == "ok")


def test_a_task_delivered_again_while_it_runs_and_after_it_has_ended(stack):
    url = stack.options("web")["env"]["REDIS_URL"]

    def deliver(job):
        with Celery(broker=url, set_as_current=False) as sender:
            sender.send_task("labsys.run_job", args=[job.id], queue=job.queue)
        with redis.Redis.from_url(url) as broker:
            eventually(lambda: not broker.llen(job.queue) and not broker.hlen("unacked"))

    with stack.gate(*SEALING):
        certificate = issue(stack.manager, submitted(stack.erp))
        stack.await_blocked()
        deliver(job := stack.job(f"certificate:{certificate['id']}"))
    pdf = stack.erp.file(certificate["pdf"])
    eventually(lambda: stack.job(job.key).status == "done")
    deliver(job)
    stack.settle()
    assert (stack.job(job.key).attempts, stack.erp.file(certificate["pdf"])) == (job.attempts, pdf)


def test_twenty_runs_approved_at_once_and_one_of_them_twice_with_two_workers(stack, pool):
    starting = pool.submit(stack.start, "worker-documents.2")
    runs = list(pool.map(submitted, [stack.erp] * 20))
    starting.result()
    with stack.gate(*ENDING_AN_APPROVAL):
        twice = [pool.submit(approve, stack.manager, runs[0]) for _each in range(2)]
        stack.await_blocked(2)
        others = [pool.submit(approve, stack.manager, run) for run in runs[1:]]
        stack.await_blocked(8)  # The threads of one web process, should it have taken them all.
    assert sorted(each.result().status_code for each in twice) == [201, 409]
    assert [each.result().status_code for each in others] == [201] * 19
    stack.settle()
    made = [each.result().json() for each in twice + others if each.result().ok]
    assert sorted(each["run"] for each in made) == sorted(run["id"] for run in runs)
    workers = {os.getpgid(process_of(stack.job(f"certificate:{each['id']}"))) for each in made}
    assert workers == {stack.running[name].process.pid for name in ("worker-documents", "worker-documents.2")}
    stack.kill("worker-documents.2")


@pytest.mark.parametrize("rival", ["approval", "batch", "withdrawal"])
def test_a_batch_with_an_idempotency_key_does_not_deadlock(stack, pool, rival):
    def batch(runs):
        body = {"runs": [{"run": run["id"], "evaluation": run["evaluation"]} for run in runs], "password": PASSWORD}
        return stack.manager.send("POST", "runs/approve/", body, {"Idempotency-Key": f"batch {runs[0]['id']}"})

    first, second = pool.map(submitted, [stack.erp] * 2)
    other = partial(approve, stack.manager, second) if rival == "approval" else partial(batch, [second, first])
    if rival == "withdrawal":  # It locks the second run's instrument, and then waits for the register.
        earlier = issue(stack.manager, second)
        stack.settle()
        second = submit(stack.erp, start_example(stack.erp, instrument=second["instrument"]))
        body = {"reason": "A wrong standard.", "password": PASSWORD}
        other = partial(stack.manager.send, "POST", f"certificates/{earlier['id']}/withdraw/", body)
    with stack.gate(*ENDING_AN_APPROVAL):
        answers = [pool.submit(batch, [first, second])]
        stack.await_blocked()
        answers.append(pool.submit(other))
        stack.await_blocked(2)
    assert [each.result().status_code for each in answers] == [200, 409 if rival == "approval" else 200]
    assert [each["run"] for each in answers[0].result().json()["issued"]] == [first["id"], second["id"]]
    stack.settle()


def test_a_job_that_fails_says_why_and_is_tried_again(stack):
    with stack.trigger("test_refuse", *SEALING):
        certificate = issue(stack.manager, submitted(stack.erp))
        (job,) = eventually(lambda: stack.erp.get("jobs/?status=failed")["results"])
    assert "no room left" in job["error"]
    assert "no room left" in stack.erp.send("GET", certificate["pdf"]).json()["detail"]
    stack.erp.post(f"jobs/{job['id']}/retry/")
    assert has_its_pdf(stack, certificate)
    stack.settle()


def test_a_retry_after_a_restart_gets_the_first_answer(stack):
    def send():
        return stack.erp.send("POST", "customers/", customer("Restarted"), {"Idempotency-Key": "restart"})

    first = send()
    stack.kill("web")
    stack.start("web")
    again = send()
    assert (again.status_code, again.content, again.headers["Idempotent-Replayed"]) == (201, first.content, "true")
    assert count(stack, "Restarted") == 1


def at_once(stack, pool, event, calls, api=None):
    """The answers to requests that were all inside their transactions together."""
    with stack.gate(event):
        answers = [pool.submit((api or stack.erp).send, *call) for call in calls]
        stack.await_blocked(len(calls))
    return [each.result() for each in answers]


def test_eight_requests_with_one_key_make_one_record(stack, pool):
    call = ("POST", "customers/", customer("One key"), {"Idempotency-Key": "eight"})
    answers = at_once(stack, pool, "INSERT ON instruments_customer", [call] * 8)
    assert {(each.status_code, each.content) for each in answers} == {(201, answers[0].content)}
    assert count(stack, "One key") == 1


def test_upserts_of_one_external_id_make_one_record(stack, pool):
    call = ("PUT", "customers/external/C-1/", customer("Upserted"))
    answers = at_once(stack, pool, "INSERT ON instruments_customer", [call] * 8)
    assert sorted(each.status_code for each in answers) == [200] * 7 + [201]
    assert count(stack, "Upserted") == 1


def refused_for(answers):
    """The status of each, with the field that it names."""
    return sorted((each.status_code, *(error["path"] for error in each.json().get("errors", ()))) for each in answers)


@pytest.mark.parametrize("names", [("twin", "twin"), ("bench", "Bench")])
def test_of_two_people_made_at_once_under_one_username_one_is_refused(stack, pool, names):
    calls = [("POST", "users/", {"username": name, "name": name, "roles": ["auditor"]}) for name in names]
    answers = at_once(stack, pool, "INSERT ON core_user", calls, stack.manager)
    assert refused_for(answers) == [(201,), (400, "username")]


def test_of_two_procedures_given_one_code_at_once_one_is_refused(stack, pool):
    body = {"code": "P-90", "title": "Twin", "kind": "pressure-gauge"}
    calls = [("POST", "procedures/", body, {"Idempotency-Key": key}) for key in ("left", "right")]
    answers = at_once(stack, pool, "INSERT ON calibrations_procedure", calls, stack.manager)
    assert refused_for(answers) == [(201,), (400, "code")]

    made = [stack.manager.post("procedures/", {**body, "code": code}) for code in ("P-91", "P-92")]
    calls = [("PATCH", f"procedures/{each['id']}/", {"code": "P-93"}) for each in made]
    answers = at_once(stack, pool, "UPDATE ON calibrations_procedure", calls, stack.manager)
    assert refused_for(answers) == [(200,), (400, "code")]


def test_of_two_writes_on_one_tag_one_is_refused(stack, pool):
    made = stack.erp.send("POST", "customers/", customer("Tagged"))
    path, tag = f"customers/{made.json()['id']}/", {"If-Match": made.headers["ETag"]}
    calls = [("PATCH", path, {"name": name}, tag) for name in ("Left", "Right")]
    won, lost = sorted(at_once(stack, pool, "UPDATE ON instruments_customer", calls), key=lambda it: it.status_code)
    assert (won.status_code, lost.status_code) == (200, 412)
    assert stack.erp.get(path)["name"] == won.json()["name"]


def test_what_comes_during_a_merge_ends_with_the_survivor(stack, pool):
    old, new = (stack.erp.post("customers/", customer(name))["id"] for name in ("Merged", "Surviving"))
    calls = [
        (stack.manager, f"customers/{old}/merge/", {"into": new, "reason": "One firm"}),
        (stack.manager, f"customers/{new}/merge/", {"into": old, "reason": "One firm"}),
        (stack.erp, "instruments/", {**example.GAUGE, "customer": old, "serial_number": "Latecomer"}),
    ]
    answers = []
    with stack.gate("UPDATE ON instruments_customer"):
        for api, *call in calls:
            answers.append(pool.submit(api.send, "POST", *call))
            stack.await_blocked(len(answers))
    merged, reversed_, instrument = (each.result().json() for each in answers)
    assert (merged["id"], reversed_["code"], instrument["customer"]) == (new, "merged", new)


def test_a_run_that_starts_during_an_intake_or_a_handover_is_not_missed(stack, pool):
    def one_after_another(event, *calls):
        """The second comes while the first is inside its transaction."""
        answers = []
        with stack.gate(event):
            for call in calls:
                answers.append(pool.submit(stack.erp.send, "POST", *call))
                stack.await_blocked(len(answers))
        return [each.result().json() for each in answers]

    def cancel(run):
        stack.erp.post(f"runs/{run['id']}/cancel/", {"reason": "Called off"})

    cancel(first := start_example(stack.erp))
    start = ("runs/", {"instrument": first["instrument"]})
    owner = stack.erp.get(f"instruments/{first['instrument']}/")["customer"]
    intake = ("orders/", {"customer": owner, "items": [start[1]]})

    run, order = one_after_another("INSERT ON calibrations_run", start, intake)
    assert order["items"][0]["run"] == run["id"]
    cancel(run)
    handover = (f"orders/{order['id']}/hand-over/", {"handed_over_to": "Courier"})
    run, refused = one_after_another("INSERT ON calibrations_run", start, handover)
    assert refused["code"] == "unfinished-runs"
    cancel(run)
    gone, refused = one_after_another("UPDATE ON calibrations_orderitem", handover, start)
    assert gone["status"] == "handed-over" and "has been handed over" in str(refused)
    order, run = one_after_another("INSERT ON calibrations_orderitem", intake, start)
    assert run["item"] == order["items"][0]["id"]


def test_the_feed_misses_no_change_that_commits_after_a_later_one_was_read(stack, pool):
    def since(cursor):
        page = stack.erp.get(f"changes/?after={cursor}")
        return [each["data"]["external_id"] for each in page["results"]], page["cursor"]

    start = stack.erp.get("changes/")["latest"]
    with stack.gate("INSERT ON core_change", "NEW.external_id = 'early'"):
        early = pool.submit(stack.erp.post, "customers/", {**customer("Early"), "external_id": "early"})
        stack.await_blocked()
        stack.erp.post("customers/", {**customer("Late"), "external_id": "late"})
        seen, cursor = since(start)
    early.result()
    assert (seen, since(cursor)[0]) == (["late"], ["early"])
    written = stack.sql("SELECT external_id FROM core_change WHERE position > %s ORDER BY id", start)
    assert written == [("early",), ("late",)]


def test_a_silent_beat_is_noticed(stack):
    with stack.frozen("beat"):
        eventually(lambda: stack.health() == {"status": "unattended", "stalled": [], "silent": ["beat"]})
    eventually(lambda: stack.health()["status"] == "ok")
