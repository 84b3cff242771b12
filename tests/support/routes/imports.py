from instruments.importing import services
from labsys.core.services import files
from tests.support.routes.roles import STAFF, WRITERS, each, resource

ALLOWED = {
    **each(STAFF, "registerimports api:registerimport-detail"),
    **each(WRITERS, "registerimport registerimport-new"),
    **resource(WRITERS, "api:registerimport-list api:registerimport-choose api:registerimport-commit"),
}
RECORDS = {"registerimport": lambda lab: services.upload(lab.technician, files.from_bytes("a.csv", b"Customer\nA"))}
