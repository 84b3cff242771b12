"""Loggers' files, what was read from them, and what a run took."""

from django.db import models
from django.utils import timezone

from calibrations.runs.models.readings import Point, Stage
from calibrations.runs.models.runs import Run
from labsys.core.models import DocumentField, Record, StoredFile, User


class LoggerFile(Record):
    """An export, as it was uploaded. It gives the run no reading until an import takes some."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="logger_files")
    original = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    # Answers to what the file leaves open, by the names of the reader's options.
    answers = DocumentField(default=dict, blank=True)
    # A removed file stays, for the history.
    removed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.original.name

    def get_absolute_url(self) -> str:
        return self.original.get_absolute_url()


class LoggerContents(models.Model):
    """What the reader made of a file with its present answers: a description, a question or an error."""

    file = models.OneToOneField(LoggerFile, models.CASCADE, primary_key=True, related_name="contents")
    outcome = DocumentField()

    def __str__(self) -> str:
        return str(self.file)


class LoggerBlock(models.Model):
    """Packed rows of a file, from `first` to `last` seconds after its start. See `logs.storage`."""

    contents = models.ForeignKey(LoggerContents, models.CASCADE, related_name="blocks")
    overview = models.BooleanField(default=False)
    first = models.FloatField()
    last = models.FloatField()
    rows = models.PositiveIntegerField()
    packed = models.BinaryField()

    def __str__(self) -> str:
        return f"{self.contents_id}/{self.pk}"


class LoggerImport(models.Model):
    """One decision on channels and windows. It never changes; a stage's latest is in force."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="logger_imports")
    stage = models.CharField(max_length=10, choices=Stage)
    plan = DocumentField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    reason = models.CharField(max_length=500, blank=True)

    def __str__(self) -> str:
        return f"{self.run_id}/{self.pk}"


class LoggerWindow(models.Model):
    """The series that the import in force gave a set point."""

    point = models.OneToOneField(Point, models.PROTECT, related_name="window")
    source = models.ForeignKey(LoggerImport, models.PROTECT, related_name="windows")
    # JSON, as a row's `logged`, and its digest.
    logged = models.TextField()
    digest = models.CharField(max_length=64, db_index=True)
    # What the technician was told of it.
    flags = DocumentField(default=list)

    def __str__(self) -> str:
        return str(self.point)


class LoggerHabit(models.Model):
    """How a logger's channels were last assigned. `key` is a digest of the logger and its channels' names."""

    key = models.CharField(max_length=64, unique=True)
    channels = DocumentField()

    def __str__(self) -> str:
        return self.key
