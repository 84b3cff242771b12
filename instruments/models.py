"""Loads each feature's models, for Django to find."""

import instruments.equipment.hidden
import instruments.equipment.models
import instruments.importing.models
import instruments.register.mergeable
import instruments.register.models
import instruments.standards.models  # noqa: F401
