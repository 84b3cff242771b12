"""A small laboratory in the test database, with one user of each role."""

from dataclasses import dataclass, field

from django.test import Client
from rest_framework.test import APIClient

from calibrations.bench import submission
from calibrations.kinds.base import GridRow
from calibrations.runs import readings
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from certificates.approval import services as approval
from certificates.documents import services as documents
from labsys.core import jobs, records
from labsys.core.accounts import tokens
from labsys.core.models import Job, Laboratory, User
from labsys.core.records import Edit
from labsys.demo.staff import Staff
from tests.support import example
from tests.support.copies import Copied
from tests.support.processes import PASSWORD


def work():
    """Does what a worker would."""
    while job := Job.objects.filter(status=Job.Status.QUEUED).order_by("pk").first():
        jobs.run(job.pk)


def fresh(record):
    return type(record).objects.get(pk=record.pk)


@dataclass
class Lab(Staff):
    standards: dict = field(default_factory=dict)

    @classmethod
    def open(cls):
        lab = cls.hire(PASSWORD)
        Laboratory.objects.update(is_demo=False, number_pattern="{year}-{number:4}")
        lab.admin = User.objects.get(username="admin")
        lab.gauges = lab.procedure("P-01", "Dial pressure gauges", "pressure-gauge")
        for role, (details, values) in example.STANDARDS.items():
            lab.standards[role] = lab.standard(values, kind="pressure-standard", serial_number=role, **details)
        return lab

    def person(self, username, *roles):
        user = User(username=username, password=self.manager.password)
        return records.save(None, user, Edit({"name": f"Demo {username}", "roles": list(roles)}))

    def change(self, record, **changes):
        return records.save(self.admin, record, Edit(changes))

    def run(self, *, measured=True, changes=None, more_points=()):
        """The published example, as a draft."""
        instrument = self.instrument(0, serial_number=f"AG-{Run.objects.count() + 1}", **example.GAUGE)
        settings = {f"standards.{role}": [standard.pk] for role, standard in self.standards.items()}
        settings["setup.conditions"] = example.CONDITIONS
        settings["setup.checks"] = example.CHECKS
        points = [GridRow(values) for values in (*example.points(measured=measured), *more_points)]
        return self.start(instrument, {**settings, **(changes or {})}, points, self.gauges)

    def submitted(self, **options):
        return submission.submit(self.technician, self.run(**options), {})

    def approve(self, run, manager=None):
        return approval.approve(manager or self.manager, run, fresh(run).evaluation_id, PASSWORD)

    def pdf(self, run):
        return documents.certificate_file(self.approve(run))

    def point(self, run, nominal, stage="as-found"):
        return next(row for row in Snapshot(fresh(run)).rows[stage] if row.values["nominal"] == nominal)

    def type(self, run, nominal, column, text, *, by=None, seen=None, reason="", stage="as-found"):
        entry = readings.Entry(self.point(run, nominal, stage).id, column, text, seen)
        readings.enter(by or self.technician, run, [entry], reason)

    def browser(self, user):
        client = Client()
        client.force_login(user)
        return client

    def api(self, user):
        return APIClient(headers={"Authorization": f"Bearer {tokens.create(user, user, 'test')}"})


open_a_copy = Copied(Lab.open)
