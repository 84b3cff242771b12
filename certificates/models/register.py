"""Released migrations name this path."""

from certificates.register.models import new_check_key

__all__ = ["new_check_key"]
