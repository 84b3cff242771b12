from tests.support.routes.roles import ANYONE, BENCH, HEADS, MANAGERS, SIGNED_IN, STAFF, WRITERS, each, resource

ALLOWED = {
    **each(ANYONE, "health sign-in sign-out language"),
    **each(set(), "found set-password"),  # Tried with a wrong key.
    **each(SIGNED_IN, "home account account-edit change-password"),  # Home sends a customer to the portal.
    **each(STAFF, "search calculators file laboratory laboratory-history"),
    **each(STAFF, "users user user-history customers customer customer-history"),
    **each(STAFF, "instruments instrument instrument-history standards standard standard-history"),
    **each(STAFF, "procedures procedure procedure-history runs run run-history run-budget"),
    **each(STAFF, "approvals review draft draft-pdf certificates certificate certificate-pdf"),
    **each(HEADS, "laboratory-edit user-new user-edit password-link token-new"),
    **each(SIGNED_IN, "token-revoke", "get"),  # Answers only that it needs POST.
    **each(HEADS, "token-revoke"),
    **each(WRITERS, "customer-new customer-edit instrument-new instrument-edit standard-new standard-edit"),
    **each(WRITERS, "calibration-new calibration-edit job-retry"),
    **each(WRITERS, "instrument-kind instruments-complete api:instrument-complete"),
    **each(MANAGERS, "customer-merge instrument-merge api:customer-merge api:instrument-merge"),
    **each(MANAGERS, "procedure-new procedure-edit procedure-revise revision-edit revision-approve"),
    **each(BENCH, "run-new run-edit run-submit run-cancel evaluate-again"),
    **each(BENCH, "bench-state bench-readings bench-field bench-adjusted bench-add-point bench-remove-point"),
    **each(BENCH, "bench-unsaved"),
    **each(STAFF, "api:schema api:docs"),
    **each(STAFF, "api:certificate-list api:certificate-detail api:certificate-pdf"),
    **each(STAFF, "api:evaluation-detail api:run-results api:run-draft api:revision-list"),
    **resource(WRITERS, "api:customer-list api:customer-detail api:instrument-list api:instrument-detail"),
    **resource(WRITERS, "api:standard-list api:standard-detail api:evaluation-list"),
    **resource(WRITERS, "api:standardcalibration-list api:standardcalibration-detail api:standardcalibration-file"),
    **resource(MANAGERS, "api:procedure-list api:procedure-detail api:procedure-revise api:revision-detail"),
    **resource(MANAGERS, "api:revision-approve api:run-approve api:run-send-back"),
    **resource(BENCH, "api:run-list api:run-detail api:run-points api:run-remove-point api:run-readings"),
    **resource(BENCH, "api:run-submit api:run-cancel api:run-evaluate-again"),
}
