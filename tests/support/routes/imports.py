from instruments.importing import services
from labsys.core.files import services as files
from tests.support.routes.roles import STAFF, WRITERS, each, resource

ALLOWED = {
    **each(STAFF, "registerimports api:registerimport-detail"),
    **each(WRITERS, "registerimport registerimport-new api:registerimport-remarks"),
    **resource(WRITERS, "api:registerimport-list api:registerimport-choose api:registerimport-commit"),
}


def _import(lab):
    record = services.upload(lab.technician, files.from_bytes("a.csv", b"Customer\nA"))
    return lab.change(record, remarks=files.from_bytes("remarks.csv", b"Row"))


RECORDS = {"registerimport": _import}
