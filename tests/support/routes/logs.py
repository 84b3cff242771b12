from calibrations.runs.models.logs import LoggerFile
from labsys.core.files import services as files
from tests.support.routes.roles import BENCH, STAFF, each, resource


def logger_file(lab):
    original = files.from_bytes("log.csv", b"time,T\n")
    original.save()
    return LoggerFile.objects.create(run=lab.run(), original=original, uploaded_by=lab.technician)


ALLOWED = {
    **each(BENCH, "run-logs run-logs-progress run-logs-plot api:run-propose-logs api:run-preview-logs"),
    **each(BENCH, "api:logger-file-read api:logger-file-remove"),
    **each(STAFF, "api:logger-file-detail api:logger-file-original"),
    **resource(BENCH, "api:logger-file-list api:run-logs"),
}
RECORDS = {"logger-file": logger_file}
