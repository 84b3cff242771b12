import re
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsys.core.models.files import StoredFile
from labsys.core.models.translated import Translated
from labsys.core.rights import Right

MIN_IDLE_MINUTES = 5
_PLACEHOLDER = re.compile(r"\{(year|yy|number(?::([1-9]))?)\}")


def validate_number_pattern(pattern: str) -> None:
    names = [match[1].partition(":")[0] for match in _PLACEHOLDER.finditer(pattern)]
    if names.count("number") != 1 or not {"year", "yy"} & set(names):
        raise ValidationError(_("The pattern needs {number} once, and {year} or {yy}, since numbers restart yearly."))
    if not re.fullmatch(r"[\w ./-]*", _PLACEHOLDER.sub("", pattern)):
        raise ValidationError(_("Besides the placeholders, use only letters, digits, spaces and . / - _"))


def validate_origin(url: str) -> None:
    if not re.fullmatch(r"https?://[^/?#@]+/?", url):
        raise ValidationError(_("Give only the beginning of the address, such as https://lab.example.com."))


class Laboratory(Translated):
    """The one laboratory that an installation serves."""

    class Paper(models.TextChoices):
        A4 = "A4", _("A4")
        LETTER = "letter", _("Letter")

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    name = models.CharField(_("name"), max_length=200)
    address = models.TextField(_("address"), max_length=500)
    country = models.CharField(
        _("country code"),
        max_length=2,
        blank=True,
        default="",
        validators=[RegexValidator("^[A-Z]{2}$", _("Give two capital letters, such as CZ, DE or GB."))],
        help_text=_("Two letters by ISO 3166, such as CZ. A digital calibration certificate (DCC) must state it."),
    )
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    website = models.CharField(_("website"), max_length=200, blank=True)
    public_url = models.URLField(
        _("address of this system"),
        max_length=120,
        blank=True,
        validators=[validate_origin],
        help_text=_("As customers reach it, such as https://lab.example.com. QR codes lead there, so it should last."),
    )
    accreditation = models.TextField(
        _("accreditation"),
        max_length=500,
        blank=True,
        help_text=_("The sentence that your accreditation body prescribes. Leave it empty if you are not accredited."),
    )
    traceability = models.TextField(
        _("statement of traceability"),
        max_length=1000,
        blank=True,
        help_text=_("Leave it empty for the usual sentence on traceability to the SI."),
    )
    logo = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("logo"), null=True, blank=True, related_name="+"
    )
    accreditation_mark = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("accreditation mark"), null=True, blank=True, related_name="+"
    )
    stamp = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("stamp"), null=True, blank=True, related_name="+"
    )
    paper = models.CharField(_("paper"), max_length=10, choices=Paper, default=Paper.A4)
    number_pattern = models.CharField(
        _("pattern of certificate numbers"),
        max_length=50,
        default="{year}-{number:4}",
        validators=[validate_number_pattern],
        help_text=_("{year} is 2026, {yy} is 26, and {number:4} is 0001. Numbers restart each year."),
    )
    self_approval = models.BooleanField(
        _("allow self-approval"),
        default=False,
        help_text=_("For a one-person laboratory: lets a manager approve their own readings. Each use is recorded."),
    )
    second_factor_required = models.BooleanField(
        _("require two-step sign-in of staff"),
        default=False,
        help_text=_("Each sets up an authenticator app at their next sign-in. Customers may, but need not."),
    )
    idle_minutes = models.PositiveSmallIntegerField(
        _("idle minutes before signing out"),
        default=60,
        validators=[MinValueValidator(MIN_IDLE_MINUTES), MaxValueValidator(24 * 60)],
        help_text=_("From 5 to 1440. What was typed is kept until the same person signs in again."),
    )
    show_checklist = models.BooleanField(
        _("show the set-up checklist"), default=True, help_text=_("On Today, until all of its steps are done.")
    )
    is_demo = models.BooleanField(default=False, editable=False)

    translated = ("accreditation", "traceability")

    class Meta:
        verbose_name = _("laboratory")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("laboratory")

    def gives_file(self, field: str, user: Any) -> bool:
        return (Right.READ if field == "logo" else Right.CONFIGURE) in user.rights

    @classmethod
    def current(cls) -> "Laboratory":
        return next(iter(cls.objects.all()), None) or cls()

    def link(self, path: str, request: HttpRequest | None = None) -> str:
        """Returns a page's whole address, for print and for mail."""
        origin = self.public_url or (request.build_absolute_uri("/") if request else settings.PUBLIC_URL)
        return origin.rstrip("/") + path

    def certificate_number(self, year: int, sequence: int) -> str:
        def fill(match: re.Match[str]) -> str:
            years = {"year": str(year), "yy": f"{year % 100:02}"}
            return years.get(match[1]) or str(sequence).zfill(int(match[2] or 1))

        return _PLACEHOLDER.sub(fill, self.number_pattern)
