"""Whatever a page does, a program can do. A new page fails here until it has an API route, or a reason."""

from labsys.core.api.views import built_schema
from tests.support.routes import routes

# By an API route, the pages whose work it does.
SERVED_BY = {
    "account": "account account-edit language",
    "account-security/{id}/unlock": "user-unlock",
    "account-security/{id}/reset-second-factor": "user-reset-second-factor",
    "jobs/{id}/cancel": "job-cancel",
    "jobs/{id}/retry": "job-retry",
    "status": "system-status",
    "audit-log": "audit-log authorisations-history complaint-history customer-history instrument-history "
    "laboratory-history order-history procedure-history scoperow-history standard-history user-history webhook-history",
    "calculators/humidity": "humidity-calculator",
    "calculators/piston-gauge": "piston-calculator",
    "certificates": "certificates",
    "certificates/{id}": "certificate",
    "certificates/{id}/amend": "certificate-amend",
    "certificates/{id}/dcc": "certificate-dcc",
    "certificates/{id}/pdf": "certificate-pdf",
    "certificates/{id}/withdraw": "certificate-withdraw",
    "cmc-calculations": "cmc-calculations cmc-calculation-new",
    "cmc-calculations/{id}": "cmc-calculation",
    "cmc-calculations/{id}/adopt": "cmc-calculation-adopt",
    "complaints/{id}/analyse": "complaint-analyse",
    "complaints/{id}/answer": "complaint-answer",
    "complaints/{id}/close": "complaint-close",
    "complaints/{id}/recalibrate": "complaint-recalibrate",
    "customers/{id}/merge": "customer-merge",
    "evaluations": "budget-editor",
    "evaluations/{id}": "simulation",
    "impact-analyses": "standard-analyse",
    "impact-analyses/{id}/adopt": "impactanalysis-adopt",
    "impact-analyses/{id}/amend": "impactanalysis-amend",
    "impact-analyses/{id}/impacts": "impactanalysis",
    "instruments": "due-dates",
    "instruments/complete": "instruments-complete",
    "instruments/{id}": "instrument-kind",
    "instruments/{id}/merge": "instrument-merge",
    "labels/pdf": "certificate-label order-labels",
    "laboratory": "laboratory laboratory-edit checklist-approver checklist-hide",
    "logger-files/{id}": "run-logs-progress",
    "order-items/{id}": "orderitem-edit",
    "orders/{id}/hand-over": "order-hand-over",
    "orders/{id}/handover-note": "order-handover-note",
    "orders/{id}/items": "order-add-items",
    "orders/{id}/receipt": "order-receipt",
    "portal-accounts": "portal-invite",
    "portal/certificates": "portal-certificates",
    "portal/certificates/{id}/dcc": "portal-certificate-dcc",
    "portal/certificates/{id}/pdf": "portal-certificate-pdf",
    "portal/instruments": "portal-instruments",
    "portal/instruments/{id}": "portal-instrument",
    "portal/orders": "portal-orders",
    "portal/orders/{id}": "portal-order",
    "procedure-distributions": "revision-distribute",
    "procedure-distributions/{id}/acknowledge": "distribution-acknowledge",
    "procedure-revisions/{id}": "revision-edit",
    "procedure-revisions/{id}/approve": "revision-approve",
    "procedure-revisions/{id}/document": "revision-document",
    "procedures": "authorisations",
    "procedures/{id}/authorise": "authorisations-save",
    "procedures/{id}/revise": "procedure-revise",
    "rechecks": "rechecks recheck-new",
    "rechecks/{id}/amend": "recheck-amend",
    "rechecks/{id}/discrepancies": "recheck",
    "register-checks": "register-check",
    "register-imports": "registerimports registerimport-new",
    "register-imports/{id}": "registerimport",
    "runs": "approvals",
    "runs/approve": "accepted",
    "runs/{id}": "bench-field bench-adjusted",
    "runs/{id}/approve": "review",
    "runs/{id}/cancel": "run-cancel",
    "runs/{id}/draft": "draft draft-pdf",
    "runs/{id}/evaluate-again": "evaluate-again",
    "runs/{id}/history": "run-history",
    "runs/{id}/load": "piston-load",
    "runs/{id}/logs": "run-logs",
    "runs/{id}/points": "bench-add-point",
    "runs/{id}/points/{point_id}/remove": "bench-remove-point",
    "runs/{id}/readdress": "run-readdress",
    "runs/{id}/readings": "bench-readings",
    "runs/{id}/results": "bench-state run-budget",
    "runs/{id}/simulate": "simulation-start",
    "runs/{id}/submit": "run-submit",
    "seal-keys": "seal",
    "seal-keys/make": "seal-make",
    "seal-keys/upload": "seal-upload",
    "seal-keys/{id}": "seal-key",
    "search": "search",
    "standard-calibrations": "calibration-new",
    "standard-calibrations/{id}": "calibration-edit",
    "standards/{id}/drift": "standard-adopt-drift",
    "standards/{id}/impact": "standard-impact",
    "standards/{id}/import-dcc": "standard-import-dcc",
    "standards/{id}/outdated-work": "standard-outdated-work",
    "standards/{id}/quarantine": "standard-quarantine",
    "standards/{id}/reevaluate": "standard-reevaluate",
    "standards/{id}/release": "standard-release",
    "standards/{id}/take-over": "standard-take-over",
    "tokens": "token-new",
    "tokens/{id}/revoke": "token-revoke",
    "users/{id}/password-link": "password-link",
    "validations": "validations validation-new",
    "validations/{id}": "validation",
    "validations/{id}/pdf": "validation-pdf",
    "webhook-deliveries/{id}/resend": "webhook-resend",
    "webhooks/{id}/end-overlap": "webhook-end-overlap",
    "webhooks/{id}/renew-secret": "webhook-renew-secret",
    "webhooks/{id}/test": "webhook-test",
}
# Each of these has a list, a page and a form.
RECORDS = {name: f"{name}s" for name in ("complaint", "customer", "instrument", "order", "procedure", "run")}
RECORDS |= {"scoperow": "scope-rows", "standard": "standards", "user": "users", "webhook": "webhooks"}

WITHOUT = {
    "A program has no session and no password.": "sign-in sign-out found set-password change-password "
    "sign-in-code forgotten-password activity resume second-factor recovery-codes second-factor-off",
    "It only gathers lists and links that have routes of their own.": "home portal calculators",
    "It needs no token, so a program asks the very same address.": "health check check-key",
    "A bookmark of a manager's. A program keeps its own list for `runs/approve/`.": "accept take-back-acceptance",
    "A picture of the logger's file, whose bytes and figures the API gives.": "run-logs-plot",
    "It empties a browser's outbox. A program is told of a refusal, and keeps its own values.": "bench-unsaved",
    "Each file is served under the record that holds it.": "file",
}


def test_every_page_has_an_api_route_or_a_reason_for_having_none():
    pages = {name for name, _pattern in routes() if "api:" not in name}
    listed = [page for names in (*SERVED_BY.values(), *WITHOUT.values()) for page in names.split()]
    listed += [f"{name}{ending}" for name in RECORDS for ending in ("s", "", "-new", "-edit")]
    assert sorted(listed) == sorted(pages)


def test_the_routes_that_it_names_are_in_the_schema():
    paths = {
        path.removeprefix("/api/v1/").removesuffix("/"): set(item) for path, item in built_schema()["paths"].items()
    }
    assert SERVED_BY.keys() - paths.keys() == set()
    for route in RECORDS.values():
        assert (paths[route], paths[f"{route}/{{id}}"]) == ({"get", "post"}, {"get", "patch"})
