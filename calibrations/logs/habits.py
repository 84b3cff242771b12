"""What a file's channels probably are: as the same logger's were last time, or as their names and units say."""

import re
from collections.abc import Sequence
from dataclasses import replace

from calibrations.logs.channels import Channel, Recording, evident_scale, needs_no_reason, stated_unit
from calibrations.logs.files import logged_kind
from calibrations.logs.plan import HUMIDITY_UNIT, Assignment, Use
from calibrations.runs.models.logs import LoggerHabit
from calibrations.runs.snapshot import Snapshot
from labsys.core.documents import digest


def remember(snapshot: Snapshot, channels: Sequence[Channel]) -> None:
    """Reasons are not remembered: a sensor that was broken then may be mended now."""
    for recording in dict.fromkeys(each.recording for each in channels):
        own = [each.given for each in channels if each.recording is recording]
        habit = {each.channel: {"use": each.use, "place": each.place, "unit": each.unit} for each in own}
        LoggerHabit.objects.update_or_create(key=_key(snapshot, recording), defaults={"channels": habit})


def remembered(snapshot: Snapshot, recording: Recording) -> LoggerHabit | None:
    return LoggerHabit.objects.filter(key=_key(snapshot, recording)).first()


def suggested(snapshot: Snapshot, recording: Recording) -> list[Assignment]:
    places = logged_kind(snapshot.run).places(snapshot.subject)
    by_name = {place.casefold(): place for place in places}
    habit, found = remembered(snapshot, recording), []
    hygrometers = [each for each in recording.contents["channels"] if stated_unit(each) == HUMIDITY_UNIT]
    for facts in recording.contents["channels"]:
        blank = Assignment(recording.file.pk, facts["name"], unit=evident_scale(facts))
        if habit:
            then = replace(blank, **habit.channels[facts["name"]])
            lapsed = (then.place and then.place not in places) or (then.use == Use.UNUSED and facts["readings"])
            found.append(blank if lapsed and not needs_no_reason(facts) else then)
        elif place := by_name.get(facts["name"].casefold()):
            found.append(replace(blank, use=Use.TEMPERATURE, place=place))
        elif needs_no_reason(facts):
            found.append(replace(blank, use=Use.UNUSED))
        else:
            found.append(replace(blank, use=Use.HUMIDITY) if hygrometers == [facts] else blank)
    return found


def free_places(snapshot: Snapshot, taken: Sequence[str]) -> list[str]:
    """Lists the free places in the order of their numbers."""
    places = logged_kind(snapshot.run).places(snapshot.subject)
    return sorted(set(places) - set(taken), key=lambda name: re.sub(r"\d+", lambda found: found[0].zfill(9), name))


def _key(snapshot: Snapshot, recording: Recording) -> str:
    thermometers = sorted(standard.pk for role, standard in snapshot.standards if role == "thermometer")
    names = [[each["name"], each["unit"]] for each in recording.contents["channels"]]
    return digest([recording.contents["serial"] or thermometers, names])
