"""Released migrations name this path."""

from calibrations.orders.models import usual_rule

__all__ = ["usual_rule"]
