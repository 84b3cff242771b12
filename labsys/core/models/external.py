from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _


class Referenced(models.Model):
    """A record that another program may know by an id of its own. Its Meta must inherit this one."""

    external_id = models.CharField(
        _("id in your ERP"), max_length=200, blank=True, help_text=_("Only if another program keeps this record too.")
    )

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(
                fields=["external_id"], condition=~models.Q(external_id=""), name="one_%(class)s_an_external_id"
            )
        ]

    def validate_constraints(self, exclude: object = None) -> None:
        # The database's own refusal would name no field.
        others = type(self)._base_manager.exclude(pk=self.pk).exclude(external_id="")
        if self.external_id and (other := others.filter(external_id=self.external_id).first()):
            raise ValidationError({"external_id": _("%(record)s has this id already.") % {"record": other}})
        super().validate_constraints({"external_id", *(exclude or ())})  # type: ignore[misc]
