"""Loads each feature's models, for Django to find."""

import quality.audit.models
import quality.complaints.models
import quality.validation.models  # noqa: F401
