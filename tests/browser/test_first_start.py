import re

from playwright.sync_api import expect

from tests.support.browser import fill, press
from tests.support.processes import PASSWORD, Server, eventually


def test_an_empty_laboratory_gets_its_first_administrator_once_and_never_the_demo(tmp_path, visit):
    with Server(tmp_path) as server:
        link = eventually(lambda: re.search(r"administrator at (\S+)", server.log.read_text()))[1]
        page = visit(server)
        page.goto(link)
        fill(page, {"Full name": "First Example", "Username": "first", "New password": (PASSWORD, PASSWORD)})
        press(page, "Save")
        press(page, "Fill in the laboratory's name and address")
        press(page, "Edit")
        fill(page, {"Name": "Example Laboratory", "Address": "1 Sample Street"})
        press(page, "Save")

        page.goto("/people/new/")
        fill(page, {"Full name": "Second Example", "Username": "second", "Roles": ["Technician"]})
        press(page, "Save")
        press(page, "Make a password link")
        invitation = page.locator(".secret").inner_text()
        second = visit(server)
        second.goto(invitation)
        fill(second, {"New password": (PASSWORD, PASSWORD)})
        press(second, "Save")
        expect(second.get_by_role("link", name="Second Example")).to_be_visible()

        page.goto("/procedures/new/?kind=pressure-gauge")
        fill(page, {"Code": "P-1", "Authorised people": ["Second Example"]})
        press(page, "Save")
        press(page, "Approve this revision")
        expect(page.get_by_text("P-1, revision 1 is in force.")).to_be_visible()

        stranger = visit(server)
        assert [stranger.goto(used).status for used in (link, invitation)] == [403, 403]
        assert "already using" in server.run("serve").stderr
        unknown = server.run("token", "nobody")
        assert (unknown.returncode, unknown.stdout, unknown.stderr.count("\n")) == (2, "", 1)

    refused = server.run("serve", "--demo")
    assert refused.returncode == 2
    assert "real laboratory" in refused.stderr


def test_the_api_documentation_loads_nothing_from_elsewhere(served, visit):
    page = visit(served, "technician")
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/api/v1/docs/")
    expect(page.get_by_text("/api/v1/customers/").first).to_be_visible()
    assert [url for url in asked if not url.startswith((served.url, "data:"))] == []
