from labsys.core.models.base import DocumentField, Record, searchable
from labsys.core.models.external import Referenced
from labsys.core.models.files import StoredFile
from labsys.core.models.integration import Answer, Attempt, Change, Delivery, Webhook
from labsys.core.models.jobs import Job, Pulse
from labsys.core.models.laboratory import Laboratory
from labsys.core.models.people import Token, User
from labsys.core.models.secrets import SecretField

__all__ = [
    "Answer",
    "Attempt",
    "Change",
    "Delivery",
    "DocumentField",
    "Job",
    "Laboratory",
    "Pulse",
    "Record",
    "Referenced",
    "SecretField",
    "StoredFile",
    "Token",
    "User",
    "Webhook",
    "searchable",
]
