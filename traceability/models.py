"""Loads each feature's models, for Django to find."""

import traceability.chain.models
import traceability.impact.models
import traceability.recheck.models  # noqa: F401
