"""The tables that the audit log reads."""

from django.apps import apps

from quality.audit.acts import Analyses, Certificates, LoggedReadings, SealKeys, Withdrawals
from quality.audit.events import Source
from quality.audit.histories import History, Readings, Runs


def all_sources() -> dict[str, Source]:
    """Returns the sources by kind. Every model that keeps a history is found without being named."""
    kept = [History(model) for model in apps.get_models() if hasattr(model._meta, "simple_history_manager_attribute")]
    own = Runs(), Readings(), LoggedReadings(), Certificates(), Withdrawals(), SealKeys(), Analyses()
    return {source.kind: source for source in (*kept, *own)}
