from tests.support.routes.roles import BENCH, HEADS, MANAGERS, SIGNED_IN, STAFF, WRITERS, each, resource

ALLOWED = {
    **resource(HEADS, "api:laboratory api:laboratory-logo api:laboratory-accreditation-mark api:laboratory-stamp"),
    **resource(HEADS, "api:user-list api:user-detail api:user-signature api:user-password-link"),
    **each(SIGNED_IN, "api:account"),
    **each(STAFF, "api:account-signature api:kind-list api:search-list api:run-fields api:run-history"),
    **each(STAFF, "api:calculator-humidity api:calculator-piston-gauge api:order-receipt api:order-handover-note"),
    **each(MANAGERS, "api:procedure-authorise"),
    **each(BENCH, "api:run-load"),
    **each(WRITERS, "api:run-simulate"),
}
