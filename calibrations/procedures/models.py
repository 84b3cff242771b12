from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from calibrations.kinds.base import Kind, kind_named
from instruments.equipment.kinds import INSTRUMENT_KINDS
from labsys.core.languages import further_languages
from labsys.core.models import DocumentField, Record, StoredFile, User
from labsys.core.models.links import LinkedRecord, LinksField
from labsys.core.models.translated import Translated


class Procedure(LinkedRecord, Translated):
    """A controlled document. What it prescribes is in its revisions."""

    code = models.CharField(_("code"), max_length=50, unique=True)
    title = models.CharField(_("title"), max_length=200)
    kind = models.CharField(_("kind"), max_length=30)
    authorised = LinksField(_("authorised people"), "authorisations", "user_id")
    retired = models.BooleanField(_("retired"), default=False, help_text=_("No new run can use it."))

    translated = ("title",)
    searched = ("code", "title", *(f"title_{code}" for code in further_languages()))

    class Meta:
        verbose_name = _("procedure")

    def __str__(self) -> str:
        return f"{self.code} {self.shown_title}"

    @property
    def shown_title(self) -> str:
        return getattr(self, f"title_{get_language()}", "") or self.title

    def clean(self) -> None:
        INSTRUMENT_KINDS.check(self.kind)
        people = User.objects.filter(pk__in=self.authorised)
        if len(people) != len(self.authorised):
            raise ValidationError({"authorised": _("Name each user once, by their id.")})
        if any(person.is_customer for person in people):
            raise ValidationError({"authorised": _("A customer cannot be authorised.")})

    @property
    def behaviour(self) -> Kind:
        return kind_named(self.kind)

    @property
    def in_force(self) -> "Revision | None":
        return next((each for each in self.revisions.all() if each.status == Revision.Status.APPROVED), None)


class Revision(Record):
    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        APPROVED = "approved", _("In force")
        SUPERSEDED = "superseded", _("Superseded")

    procedure = models.ForeignKey(Procedure, models.PROTECT, verbose_name=_("procedure"), related_name="revisions")
    number = models.PositiveIntegerField(_("revision"))
    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.DRAFT)
    changes = models.TextField(_("what changed"), max_length=5000, blank=True)
    defaults = DocumentField(_("defaults"), default=dict, blank=True)
    decision_rule = DocumentField(_("decision rule"), null=True, blank=True)
    document = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("document"), null=True, blank=True, related_name="+"
    )
    author = models.ForeignKey(User, models.PROTECT, verbose_name=_("author"), related_name="+")
    approved_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("approved by"), null=True, blank=True, related_name="+"
    )
    approved_at = models.DateTimeField(_("approved on"), null=True, blank=True)

    class Meta:
        verbose_name = _("revision")
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["procedure", "number"], name="one_revision_a_number"),
            models.UniqueConstraint(
                fields=["procedure", "status"],
                condition=~models.Q(status="superseded"),
                name="one_draft_and_one_in_force",
            ),
        ]

    def __str__(self) -> str:
        return str(_("%(code)s, revision %(number)d")) % {"code": self.procedure.code, "number": self.number}

    def get_absolute_url(self) -> str:
        return self.procedure.get_absolute_url()


class Distribution(Record):
    """One person received one revision, at `created_at`. Only they can acknowledge it."""

    revision = models.ForeignKey(Revision, models.PROTECT, verbose_name=_("revision"), related_name="distributions")
    recipient = models.ForeignKey(User, models.PROTECT, verbose_name=_("recipient"), related_name="+")
    distributed_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("distributed by"), related_name="+")
    acknowledged_at = models.DateTimeField(_("acknowledged on"), null=True, blank=True)

    class Meta:
        verbose_name = _("distribution")
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["revision", "recipient"], name="one_copy_a_person")]

    def __str__(self) -> str:
        return str(_("%(revision)s for %(name)s")) % {"revision": self.revision, "name": self.recipient}

    def get_absolute_url(self) -> str:
        return self.revision.get_absolute_url()


class Authorisation(models.Model):
    procedure = models.ForeignKey("Procedure", models.PROTECT, related_name="authorisations", db_index=False)
    user = models.ForeignKey(User, models.PROTECT, related_name="authorisations")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["procedure", "user"], name="one_authorisation_a_person")]

    def __str__(self) -> str:
        return f"{self.procedure}: {self.user}"
