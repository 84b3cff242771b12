"""Loads each feature's models, for Django to find."""

import certificates.amendments.models
import certificates.approval.models
import certificates.proof.models
import certificates.register.models
import certificates.register.results  # noqa: F401
