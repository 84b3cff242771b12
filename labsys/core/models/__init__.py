from labsys.core.models.base import DocumentField, Record, searchable
from labsys.core.models.files import StoredFile
from labsys.core.models.jobs import Job
from labsys.core.models.laboratory import Laboratory
from labsys.core.models.people import Token, User
from labsys.core.models.secrets import SecretField

__all__ = ["DocumentField", "Job", "Laboratory", "Record", "SecretField", "StoredFile", "Token", "User", "searchable"]
