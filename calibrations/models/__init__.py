"""Loads each feature's models, for Django to find."""

import calibrations.cmc.models
import calibrations.orders.models
import calibrations.procedures.models
import calibrations.runs.models.evaluations
import calibrations.runs.models.links
import calibrations.runs.models.logs
import calibrations.runs.models.readings
import calibrations.runs.models.runs
import calibrations.scope.models  # noqa: F401
