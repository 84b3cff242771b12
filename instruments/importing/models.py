from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from labsys.core.models import DocumentField, Record, StoredFile, User
from labsys.core.rights import Right


class RegisterImport(Record):
    """A spreadsheet of customers or instruments, on its way into the register."""

    class Status(models.TextChoices):
        CHECKING = "checking", _("Being checked")
        FAULTY = "faulty", _("Needs mending")
        READY = "ready", _("Ready to import")
        IMPORTING = "importing", _("Being imported")
        IMPORTED = "imported", _("Imported")

    file = models.ForeignKey(StoredFile, models.PROTECT, verbose_name=_("file"), related_name="+")
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.CHECKING)
    # What the user has said about the file. The rest is left to what the file itself shows.
    choices = DocumentField(default=dict, blank=True)
    report = DocumentField(default=dict, blank=True)
    # All that is to be said of its rows, where that is more than the report lists.
    remarks = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, blank=True, verbose_name=_("all remarks"), related_name="+"
    )
    requested_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("by"), related_name="+")

    searched = ("file",)

    class Meta:
        verbose_name = _("import")

    def __str__(self) -> str:
        return self.file.name

    def gives_file(self, field: str, user: Any) -> bool:
        return Right.REGISTER in user.rights

    @property
    def busy(self) -> bool:
        return self.status in (self.Status.CHECKING, self.Status.IMPORTING)


class ImportBatch(models.Model):
    """Some records of a large import, between its check and its announcement. See `importing.storing`."""

    register_import = models.ForeignKey(RegisterImport, models.PROTECT, related_name="+")
    # Tells one worker's batches from those of a worker that was given up for dead.
    attempt = models.CharField(max_length=32)
    # Empty for the batch that holds the changes of registered customers.
    model = models.CharField(max_length=20, blank=True)
    written = models.BooleanField(default=False)
    # The records' values and, once they are written, only their ids.
    rows = DocumentField()

    def __str__(self) -> str:
        return f"{self.model} {self.pk}"
