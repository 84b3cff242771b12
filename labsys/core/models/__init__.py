from labsys.core.models.base import DocumentField, Record, searchable
from labsys.core.models.files import StoredFile
from labsys.core.models.jobs import Job
from labsys.core.models.laboratory import Laboratory
from labsys.core.models.people import Token, User

__all__ = ["DocumentField", "Job", "Laboratory", "Record", "StoredFile", "Token", "User", "searchable"]
