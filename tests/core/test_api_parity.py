"""Whatever a page does, a program can do: the API uses each service and model that the pages use."""

from tests.support.call_graph import services_and_models
from tests.support.routes import routes

# By the reason, the services and models that only pages use.
EXCEPTIONS = {
    "A manager's bookmarks in the review queue. A program keeps its own list for `runs/approve/`.": (
        "accept take_back accepted_by approve_accepted proof_of_opening unreviewed next_after"
    ),
    "It empties a browser's outbox. A program is told of a refusal, and keeps its own values.": "record_unsaved",
    "The page shows the progress of an export. A program repeats its request.": "export_job forget_export",
    "The dates of the last backup and of a reminder's e-mail are shown only to people.": "Backup Reminder",
}
EXCEPTED = {name for names in EXCEPTIONS.values() for name in names.split()}


def only_on_pages(without=()):
    """Each service and model that no API route uses, with a page that does. `without` leaves out API routes."""
    views = {name: getattr(pattern.callback, "cls", pattern.callback) for name, pattern in routes()}
    hidden = {views[name] for name in without}
    api = [view for name, view in views.items() if "api:" in name and view not in hidden]
    served = services_and_models(*api, through_services=True)
    pages = {name: view for name, view in views.items() if "api:" not in name}
    return {each.__name__: name for name, view in pages.items() for each in services_and_models(view) - served}


def test_the_api_uses_each_service_and_model_that_a_page_uses():
    assert {name: page for name, page in only_on_pages().items() if name not in EXCEPTED} == {}


def test_each_exception_is_still_needed():
    assert EXCEPTED - only_on_pages().keys() == set()


def test_pages_whose_api_routes_are_missing_are_found():
    pages = only_on_pages(without=["api:complaint-list", "api:webhook-list"]).values()
    assert {"complaint-answer", "complaint-close", "webhook-renew-secret"} <= set(pages)
