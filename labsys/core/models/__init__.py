from labsys.core.models.accounts import SecondFactor, WrongTries
from labsys.core.models.backups import Backup
from labsys.core.models.base import DocumentField, Record, searchable
from labsys.core.models.external import Referenced
from labsys.core.models.files import StoredFile
from labsys.core.models.integration import Attempt, Change, Delivery, IdempotencyRecord, Webhook
from labsys.core.models.jobs import Heartbeat, Job
from labsys.core.models.laboratory import Laboratory
from labsys.core.models.people import Token, User
from labsys.core.models.secrets import SecretField

__all__ = [
    "Attempt",
    "Backup",
    "Change",
    "Delivery",
    "DocumentField",
    "Heartbeat",
    "IdempotencyRecord",
    "Job",
    "Laboratory",
    "Record",
    "Referenced",
    "SecondFactor",
    "SecretField",
    "StoredFile",
    "Token",
    "User",
    "Webhook",
    "WrongTries",
    "searchable",
]
