import subprocess
import sys

from playwright.sync_api import expect

from tests.support.browser import all_saved, sign_in, type_readings
from tests.support.remote import start_example

AGE = """
import sys, django
django.setup()
from django.contrib.sessions.backends.db import SessionStore
session = SessionStore(sys.argv[1])
session["active_at"] -= 2 * 24 * 3600
session.save()
"""


def test_readings_typed_after_the_timeout_wait_for_the_same_user(served, visit):
    api = served.api("technician")
    run = start_example(api, measured=False)
    page = visit(served, "technician")
    page.goto(f"/runs/{run['id']}/")

    def stored():
        return [point["values"].get("indication_1") for point in api.get(f"runs/{run['id']}/points/")][:3]

    (key,) = [cookie["value"] for cookie in page.context.cookies() if cookie["name"] == "sessionid"]
    environment = {**served.environment, "DJANGO_SETTINGS_MODULE": "labsys.settings"}
    subprocess.run([sys.executable, "-P", "-c", AGE, key], env=environment, check=True)
    type_readings(page, "5,00", "20.2")
    expect(page.locator("#problems")).to_contain_text("You are signed out")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Sign in, in a new tab").click()

    sign_in(opened.value, "manager")
    page.bring_to_front()
    with page.expect_response(lambda answer: "readings" in answer.url and "40.4" in answer.request.post_data) as tried:
        page.get_by_label("M1 ↑ gauge at 40", exact=True).click()
        type_readings(page, "40.4")
    assert (tried.value.status, stored()) == (403, [None] * 3)

    sign_in(opened.value, "technician")
    page.bring_to_front()
    all_saved(page)
    expect(page.locator("#signed-out")).to_be_hidden()
    assert stored() == ["5,00", "20.2", "40.4"]
