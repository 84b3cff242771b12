"""A program for `approval`, on a stopped server's data: RUN ROUNDS.

It approves the run, and prints the seconds that its certificate's job, bare WeasyPrint and a password's check take.
"""

import json
import sys

from labsys.cli.startup import start_django

start_django()

from django.db import transaction  # noqa: E402
from weasyprint import HTML  # noqa: E402

from benchmarks.figures import side_by_side  # noqa: E402
from calibrations.runs.models.runs import Run  # noqa: E402
from certificates.approval import services as approval  # noqa: E402
from certificates.documents import jobs as typesetting  # noqa: E402
from certificates.proof import keys  # noqa: E402
from certificates.rendering import content, pdf  # noqa: E402
from labsys.core.models import Job, User  # noqa: E402
from tests.support.processes import PASSWORD  # noqa: E402

run, manager = Run.objects.get(pk=sys.argv[1]), User.objects.get(username="manager")
certificate = approval.approve_confirmed(manager, run, run.evaluation_id)
page = content.html(certificate.evaluation, certificate, key=keys.ensure())
faces, fonts = pdf._fonts()


@transaction.atomic
def ours() -> None:
    typesetting.make_certificate(Job(), certificate.pk)
    assert certificate.files.count() == 2
    transaction.set_rollback(True)


def bare() -> None:
    """It is given the finished HTML, and the fonts already loaded."""
    HTML(string=page).write_pdf(stylesheets=[faces], font_config=fonts)


print(json.dumps(side_by_side(int(sys.argv[2]), ours, bare, lambda: manager.check_password(PASSWORD))))
