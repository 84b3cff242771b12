from collections.abc import Collection
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models import mergeable
from instruments.models.hidden import VisibleManager
from instruments.twins import customer_twin_key
from labsys.core.languages import DocumentLanguage, document_languages
from labsys.core.models import Referenced


class Customer(mergeable.Mergeable, Referenced):
    name = models.CharField(_("name"), max_length=200, db_index=True)
    address = models.TextField(_("address"), max_length=500, help_text=_("As certificates print it."))
    registration_number = models.CharField(_("company number"), max_length=50, blank=True, db_index=True)
    contact = models.CharField(_("contact person"), max_length=200, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    language = models.CharField(
        _("language"),
        max_length=10,
        choices=document_languages,
        default=DocumentLanguage.ENGLISH,
        help_text=_("Of their certificates, receipts and e-mail. An order can ask for another."),
    )
    reminders = models.BooleanField(
        _("remind them of due dates"), default=True, help_text=_("By e-mail, if the laboratory has mail set up.")
    )
    notes = models.TextField(_("internal notes"), max_length=5000, blank=True)
    archived = models.BooleanField(_("archived"), default=False, help_text=_("Kept, but no longer offered."))

    objects = VisibleManager["Customer"]()
    searched = ("name", "address", "registration_number", "contact", "email", "external_id")

    class Meta(Referenced.Meta):
        verbose_name = _("customer")
        indexes = mergeable.indexes("customers")

    def __str__(self) -> str:
        return self.name

    @property
    def languages(self) -> list[str]:
        return DocumentLanguage(self.language).codes

    @property
    def all_certificates(self) -> Any:
        """Also those of the customers that were merged into this one."""
        return self.certificates.model.objects.filter(customer__in=self.family)

    @classmethod
    def likeness(cls, value: Any) -> dict[str, models.Q]:
        return {name: models.Q(**{name: value(name)}) for name in ("twin_key", "registration_number")}

    def advance(self) -> None:
        super().advance()
        self.twin_key = customer_twin_key(self.name)

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        """One that was imported without an address can be edited without it. Only a certificate needs it."""
        if not self.address and self.pk and Customer.objects.filter(pk=self.pk, address="").exists():
            exclude = {"address", *(exclude or ())}
        super().clean_fields(exclude)
