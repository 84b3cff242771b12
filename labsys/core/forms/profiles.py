"""The layouts of the laboratory's profile and of a user."""

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsys.core.forms.fields import Parts, UploadField
from labsys.core.forms.layout import Fields, Section, model_fields
from labsys.core.languages import english_name, further_languages, naming
from labsys.core.models import Laboratory, User
from labsys.core.models.translated import Translated
from labsys.core.rights import Role


class CapitalsField(forms.CharField):
    def to_python(self, value: str | None) -> str:
        return (value or "").strip().upper()


def translated_fields(model: type[Translated], code: str, help_text: str = "") -> Fields:
    fields = model_fields(model, *model.translated)
    for field in fields.values():
        field.label = _("%(field)s, in %(language)s") % {"field": field.label, "language": _(english_name(code))}
        field.required, field.help_text = False, help_text
    return {f"{name}_{code}": field for name, field in fields.items()}


def _wording_section(code: str) -> Section:
    title = _("Wording on %(language)s certificates"), _("Wording on certificates in this language")
    advice = (
        _("Where one is empty, %(language)s certificates print the sentence above."),
        _("Where one is empty, certificates in this language print the sentence above."),
    )
    return Section(naming(code, *title), translated_fields(Laboratory, code), naming(code, *advice), folded=True)


def laboratory_sections() -> list[Section]:
    identity = model_fields(Laboratory, "name", "address", "country", "email", "phone", "website")
    country = identity["country"]
    identity["country"] = CapitalsField(label=country.label, help_text=country.help_text, max_length=2, required=False)
    images = {
        "logo": UploadField(_("Logo"), image=True),
        "accreditation_mark": UploadField(_("Accreditation mark"), image=True),
        "stamp": UploadField(_("Stamp"), image=True),
    }
    return [
        Section(_("Name and address"), identity),
        Section(
            _("Certificates"), model_fields(Laboratory, "number_pattern", "paper", "accreditation", "traceability")
        ),
        *map(_wording_section, further_languages()),
        Section(_("Pictures on certificates"), {**images}),
        Section(_("Checking certificates online"), model_fields(Laboratory, "public_url")),
        Section(_("Approval"), model_fields(Laboratory, "self_approval")),
        Section(_("Signing in"), model_fields(Laboratory, "idle_minutes", "second_factor_required")),
        Section(_("Setting up"), model_fields(Laboratory, "show_checklist")),
    ]


def own_section(user: User) -> Section:
    if user.is_customer:
        return Section(_("Details"), model_fields(User, "email", "language"))
    signature = UploadField(_("Signature"), image=True, help_text=_("Printed on the certificates that you sign."))
    return Section(_("Details"), {**model_fields(User, "position", "email", "language"), "signature": signature})


def user_sections(user: User) -> list[Section]:
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=[(role.value, role.label) for role in Role if (role == Role.CUSTOMER) == user.is_customer],
        widget=forms.CheckboxSelectMultiple,
        help_text=_(
            "A technician measures. A manager also approves, and controls procedures and people. "
            "An administrator sets the system up. An auditor only reads. An integration is another program."
        ),
    )
    access = {**model_fields(User, "name", "username"), "roles": roles, **model_fields(User, "is_active")}
    return [Section(_("Access"), access), own_section(user)]


def password_field(label: str) -> forms.Field:
    widget = forms.PasswordInput(attrs={"autocomplete": "current-password"})
    return forms.CharField(label=label, strip=False, widget=widget)


class NewPasswordField(forms.Field):
    wide = True

    def __init__(self) -> None:
        inputs = [
            forms.PasswordInput(attrs={"autocomplete": "new-password", "aria-label": label})
            for label in (_("New password"), _("New password again"))
        ]
        widget = Parts(inputs, [_("and again"), ""], lambda value: ["", ""])
        super().__init__(label=_("New password"), widget=widget, help_text=_("At least ten characters."))

    def to_python(self, value: tuple[str, str] | None) -> str:
        password, again = value or ("", "")
        if password != again:
            raise ValidationError(_("The two passwords differ."))
        validate_password(password)
        return password
