from calibrations.models import orders, scope
from calibrations.models.evaluations import Evaluation, Preview
from calibrations.models.links import Authorisation, RunStandard
from calibrations.models.logs import LoggerBlock, LoggerContents, LoggerFile, LoggerHabit, LoggerImport, LoggerWindow
from calibrations.models.procedures import Procedure, Revision
from calibrations.models.readings import Point, Reading, Stage
from calibrations.models.runs import Run

__all__ = [
    "Authorisation",
    "Evaluation",
    "LoggerBlock",
    "LoggerContents",
    "LoggerFile",
    "LoggerHabit",
    "LoggerImport",
    "LoggerWindow",
    "Point",
    "Preview",
    "Procedure",
    "Reading",
    "Revision",
    "Run",
    "RunStandard",
    "Stage",
    "orders",
    "scope",
]
