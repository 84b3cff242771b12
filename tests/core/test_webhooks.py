import datetime
import json
import ssl
from email.utils import format_datetime

import pytest
import standardwebhooks
from django.db import transaction
from django.utils import timezone

from labsys.core.models import Attempt, Delivery, Webhook
from labsys.core.models.integration import FormerSecret, WebhookPause
from labsys.core.webhooks import sending, targets
from tests.support import keys
from tests.support.clock import stop_the_clock
from tests.support.lab import fresh
from tests.support.processes import PATIENCE
from tests.support.receiver import receiver


@pytest.fixture
def erp(settings, monkeypatch):
    monkeypatch.setattr(targets, "SECONDS", PATIENCE)
    settings.WEBHOOKS_PRIVATE = True
    with receiver() as server:
        yield server


def subscribe(lab, url, *events):
    answer = lab.api(lab.admin).post("/api/v1/webhooks/", {"name": "ERP", "url": url, "events": events})
    assert answer.status_code == 201, answer.text
    return answer.json()


def send(*, later=False):
    if later:
        Delivery.objects.update(due_at=timezone.now())
    sending.send_due(None)
    return [attempt.status or attempt.error for attempt in Attempt.objects.all()]


def test_a_message_is_signed_as_the_standard_says_and_only_for_what_was_asked_and_committed(lab, erp):
    secret = subscribe(lab, erp.url, "customer.updated")["secret"]
    with transaction.atomic():
        lab.change(lab.customers[1], name="Undone")
        transaction.set_rollback(True)
    lab.change(lab.standards["reference"], name="Not asked for")
    customer = lab.change(lab.customers[0], external_id="Ž/1")
    assert send() == [204]
    ((path, headers, body),) = erp.received
    message = standardwebhooks.Webhook(secret).verify(body, headers)
    assert (path, message["type"]) == ("/hook?from=labsys", "customer.updated")
    assert message["data"] == {"id": customer.pk, "external_id": "Ž/1", "path": f"/api/v1/customers/{customer.pk}/"}
    assert send(later=True) == [204]


def test_it_is_tried_again_under_one_id_follows_no_redirect_is_given_up_and_can_be_resent(lab, erp, monkeypatch):
    hook = subscribe(lab, erp.url)
    assert "Nothing sent" in lab.browser(lab.admin).get("/webhooks/").text
    erp.answers += [307, *[500] * 9]
    lab.change(lab.customers[0], name="Renamed")
    stop_the_clock(monkeypatch)
    assert send() == send() == [307]
    assert Delivery.objects.get().due_at > timezone.now() + datetime.timedelta(seconds=1)
    for _ in range(12):
        outcomes = send(later=True)
    assert (outcomes, Delivery.objects.get().status) == ([307, *[500] * 9], "failed")

    page = lab.browser(lab.admin)
    assert "Redirects are not followed" in page.get(f"/webhooks/{hook['id']}/").text
    assert "not arriving" in page.get("/webhooks/").text
    page.post(f"/webhooks/{hook['id']}/renew-secret/", {"leaked": "1"})
    assert "to be sent again: 1." in page.post(f"/webhooks/{hook['id']}/resend/", follow=True).text
    assert (send()[-1], Delivery.objects.get().status) == (204, "delivered")
    assert {(path, headers["webhook-id"]) for path, headers, _body in erp.received} == {
        ("/hook?from=labsys", Delivery.objects.get().message_id)
    }
    _path, headers, body = erp.received[-1]
    with pytest.raises(standardwebhooks.WebhookVerificationError):
        standardwebhooks.Webhook(hook["secret"]).verify(body, headers)


def accepted_with(lab, erp, *secrets):
    """For each secret, whether a receiver that has it takes a new message."""

    def accepts(secret):
        try:
            return bool(standardwebhooks.Webhook(secret).verify(body, headers))
        except standardwebhooks.WebhookVerificationError:
            return False

    lab.api(lab.admin).post(f"/api/v1/webhooks/{Webhook.objects.get().pk}/test/")
    send(later=True)
    _path, headers, body = erp.received[-1]
    return [accepts(secret) for secret in secrets]


def test_a_renewed_secret_signs_beside_the_new_one_for_a_day_also_after_a_second_click(lab, erp, still_clock):
    hook, api = subscribe(lab, erp.url), lab.api(lab.admin)
    url = f"/api/v1/webhooks/{hook['id']}/"
    second, third = (api.post(f"{url}renew-secret/").json() for _click in range(2))
    secrets = [each["secret"] for each in (hook, second, third)]
    assert hook["overlap_until"] is None
    assert datetime.datetime.fromisoformat(third["overlap_until"]) == timezone.now() + datetime.timedelta(days=1)
    assert accepted_with(lab, erp, *secrets) == [True, True, True]
    FormerSecret.objects.update(expires_at=timezone.now())
    assert accepted_with(lab, erp, *secrets) == [False, False, True]
    assert api.get(url).json()["overlap_until"] is None


def test_the_overlap_can_be_ended_or_left_out_and_is_bounded(lab, erp):
    hook, api = subscribe(lab, erp.url), lab.api(lab.admin)
    url = f"/api/v1/webhooks/{hook['id']}/"
    second = api.post(f"{url}renew-secret/", {"overlap_hours": 168}).json()
    assert [api.post(f"{url}end-overlap/").json()["overlap_until"] for _click in range(2)] == [None, None]
    assert accepted_with(lab, erp, hook["secret"], second["secret"]) == [False, True]
    third = [api.post(f"{url}renew-secret/").json() for _each in range(12)][-2]
    assert FormerSecret.objects.count() == 10
    last = api.post(f"{url}renew-secret/", {"overlap_hours": 0}).json()
    assert (accepted_with(lab, erp, third["secret"], last["secret"]), FormerSecret.objects.count()) == (
        [False, True],
        0,
    )
    for body in ({"overlap_hours": -1}, {"overlap_hours": 169}, {"overlap": 0}):
        assert api.post(f"{url}renew-secret/", body).status_code == 400


def test_a_renewal_takes_a_reason_as_any_other_write_does(lab, erp):
    url = f"/webhooks/{subscribe(lab, erp.url)['id']}/"
    assert lab.api(lab.admin).post(f"/api/v1{url}renew-secret/", {"reason": "Yearly change."}).status_code == 200
    assert "Yearly change." in lab.browser(lab.admin).get(f"{url}history/").text


def test_the_page_states_the_overlap_and_ends_it(lab, erp):
    hook, page = subscribe(lab, erp.url), lab.browser(lab.admin)
    url = f"/webhooks/{hook['id']}/"
    assert "End the old secret now" in page.post(f"{url}renew-secret/", follow=True).text
    assert accepted_with(lab, erp, hook["secret"]) == [True]
    assert "End the old secret now" not in page.post(f"{url}end-overlap/", follow=True).text
    assert accepted_with(lab, erp, hook["secret"]) == [False]
    history = page.get(f"{url}history/").text
    assert "signs too for 24 h" in history and "ended early" in history


@pytest.mark.parametrize(
    ("asked", "seconds"),
    [
        ("120", 120),
        (datetime.timedelta(hours=1), 3600),
        *((each, 86400) for each in ("9" * 5000, "Fri, 31 Dec 9999 23:59:59 GMT", "Fri Dec 31 23:59:59 9999")),
        *((each, 5) for each in ("1", "-60", "soon", "", "Sun, 06 Nov 1994 08:49:37 GMT", "32 Nov 2094 08:49 GMT")),
    ],
    ids=lambda each: str(each)[:30],
)
def test_retry_after_puts_the_next_try_off_by_at_most_a_day(lab, erp, monkeypatch, asked, seconds):
    subscribe(lab, erp.url)
    lab.change(lab.customers[0], name="Renamed")
    stop_the_clock(monkeypatch)
    header = asked if isinstance(asked, str) else format_datetime(timezone.now() + asked, usegmt=True)
    erp.answers.append((429, header))
    assert send() == [429]
    assert (Delivery.objects.get().due_at - timezone.now()).total_seconds() == pytest.approx(seconds, abs=1)


@pytest.mark.parametrize("ending", ["time", "test", "resend", "address"])
def test_an_overloaded_receiver_gets_nothing_else_meanwhile_and_holds_no_other_up(lab, erp, ending):
    hook, api, page = subscribe(lab, erp.url), lab.api(lab.admin), lab.browser(lab.admin)
    url = f"/webhooks/{hook['id']}/"
    erp.answers.append((503, "3600"))
    with receiver() as other:
        subscribe(lab, other.url)
        other.answers.append((500, "3600"))
        for name in ("One", "Two", "Three"):
            lab.change(lab.customers[0], name=name)
            send()
        assert (len(erp.received), len(other.received), sending.due().exists()) == (1, 3, False)
    assert api.get(f"/api/v1{url}").json()["paused_until"] and "asked for a pause" in page.get(url).text
    if ending == "time":
        WebhookPause.objects.update(until=timezone.now())
    elif ending == "address":
        api.patch(f"/api/v1{url}", {"url": f"{erp.url}&again"})
    else:
        page.post(f"{url}{ending}/")
    assert send().count(204) >= 4 and api.get(f"/api/v1{url}").json()["paused_until"] is None


def test_a_receiver_that_drips_is_cut_off_and_holds_no_other_up(lab, erp, monkeypatch):
    def impatient_with_the_slow_one(url, *message, post=targets.post):
        monkeypatch.setattr(targets, "SECONDS", 0.5 if url == slow.url else PATIENCE)
        return post(url, *message)

    monkeypatch.setattr(targets, "post", impatient_with_the_slow_one)
    with receiver() as slow:
        slow.answers += ["drip"] * 2
        subscribe(lab, slow.url), subscribe(lab, erp.url)
        lab.change(lab.customers[0], name="One"), lab.change(lab.customers[0], name="Two")
        assert sorted(map(str, send())) == ["204", "204", "timeout"]
    assert "connection" in send()


def test_gone_switches_it_off_and_keeps_the_message(lab, erp):
    hook = subscribe(lab, erp.url)
    erp.answers.append(410)
    lab.api(lab.admin).post(f"/api/v1/webhooks/{hook['id']}/test/")
    assert send() == send(later=True) == [410]
    assert json.loads(erp.received[0][2])["type"] == "webhook.test"
    assert (Webhook.objects.get().active, Delivery.objects.get().status) == (False, "pending")


def test_https_needs_a_trusted_certificate(lab, erp, tmp_path, monkeypatch):
    authority = keys.issued("Example Authority")
    own = keys.issued("Receiver", authority, address="127.0.0.1")
    (tmp_path / "own.pem").write_text(
        own.pem + ssl.DER_cert_to_PEM_cert(own.key_bytes).replace("CERTIFICATE", "PRIVATE KEY")
    )
    (tmp_path / "authority.pem").write_text(authority.pem)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "own.pem")
    with receiver(context) as secure:
        subscribe(lab, secure.url)
        lab.change(lab.customers[0], name="Renamed")
        assert send() == ["tls"]
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
        assert send(later=True) == ["tls", 204]


def test_a_private_address_needs_the_setting_when_it_is_set_and_each_time_it_is_used(lab, erp, settings):
    subscribe(lab, erp.url.replace("127.0.0.1", "localhost"))
    settings.WEBHOOKS_PRIVATE = False
    lab.change(lab.customers[0], name="Renamed")
    assert (send(), erp.received) == (["private"], [])
    api = lab.api(lab.admin)
    for url, words in {
        erp.url: "private network",
        "ftp://erp.invalid/": "whole address",
        "http://a:b@erp.invalid": "password",
    }.items():
        assert words in api.post("/api/v1/webhooks/", {"name": "ERP", "url": url}).json()["errors"][0]["detail"]
    assert Webhook.objects.count() == 1 and fresh(Delivery.objects.get()).status == "pending"


@pytest.mark.parametrize(
    ("address", "allowed", "key"),
    [
        *((each, False, "private") for each in ("10.0.0.1", "::1", "::ffff:127.0.0.1", "fd00::1", "100.64.0.1")),
        *((each, True, "reserved") for each in ("169.254.0.1", "fe80::1", "0.0.0.0", "224.0.0.1", "64:ff9b::a00:1")),
    ],
)
def test_how_addresses_are_classed(settings, address, allowed, key):
    """A pure function: nothing is connected to."""
    settings.WEBHOOKS_PRIVATE = allowed
    with pytest.raises(targets.Unreachable, match=key):
        targets.check_address(address)
