"""What a DCC says, as plain data. Nothing is interpreted yet."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from certificates.dcc.elements import NAMESPACES, Element
from traceability.dcc_import import dsi
from traceability.dcc_import.dsi import Figure
from traceability.dcc_import.parsing import MAX_COLUMNS, MAX_FIGURES, MAX_TABLES, MAX_UNITS, refusal, too_large, tree

VERSIONS = re.compile(r"2\.4\b|3\.[0-9]")
# These came before the agreed refTypes, and before as-found results were put among the conditions.
EARLY_VERSIONS = ("2.4", "3.0")
OUTSIDE_SCOPE, NONCONFORMING, DENIED = "outside-scope", "nonconforming", "denied"
REMARKS = "dcc:measurementMetaData/dcc:metaData"
CONDITIONS = "dcc:influenceConditions/dcc:influenceCondition"


@dataclass(frozen=True)
class DccColumn:
    """Each row has its figure in one unit or, from a hybrid, in several."""

    name: str
    ref_types: tuple[str, ...]
    rows: Sequence[Sequence[Figure]]


@dataclass(frozen=True)
class Table:
    """`status` is the DCC's, such as beforeAdjustment. `serials` has one for each row, or none.

    `captions` are the quantities that it gives in words, such as "nominal value: 1 kg".
    """

    title: str
    status: str
    columns: Sequence[DccColumn]
    serials: Sequence[str] = ()
    reservations: frozenset[str] = frozenset()
    captions: Sequence[str] = ()
    in_condition: bool = False

    @property
    def superseded(self) -> bool:
        """Tells whether an adjustment or a repair came after it."""
        return self.status.startswith("before")

    @property
    def length(self) -> int:
        return max(len(column.rows) for column in self.columns)


@dataclass(frozen=True)
class Dcc:
    issuer: str
    number: str
    calibrated_on: datetime.date | None
    valid_until: datetime.date | None
    item: str
    identifications: Sequence[str]
    replaces: str
    ours: bool
    specimen: bool
    reservations: frozenset[str]
    tables: Sequence[Table]


def read(content: bytes) -> Dcc:
    root = tree(content)
    if root.tag != f"{{{NAMESPACES['dcc']}}}digitalCalibrationCertificate":
        raise refusal(_("This XML file is not a digital calibration certificate (DCC)."))
    version = root.get("schemaVersion", "").strip()
    if not VERSIONS.match(version):
        raise refusal(
            _("The DCC's schema is version “%(version)s”. Only 2.4 and 3.x can be read.") % {"version": version[:20]}
        )
    data = root.find("dcc:administrativeData", NAMESPACES)
    if data is None:
        raise refusal(_("The DCC has no administrative data."))
    due = {_day(_text(each, "dcc:date")) for each in _statements(data, "basic_recalibration")} - {None}
    items = _all(data, "dcc:items//dcc:item")
    item_names = {each.get("id", ""): _item_name(each) for each in items}
    return Dcc(
        issuer=_words(data, "dcc:calibrationLaboratory/dcc:contact/dcc:name"),
        number=_text(data, "dcc:coreData/dcc:uniqueIdentifier"),
        calibrated_on=_day(_text(data, "dcc:coreData/dcc:endPerformanceDate")),
        valid_until=due.pop() if len(due) == 1 else None,
        item=_words(data, "dcc:items/dcc:name") or ", ".join(_words(each, "dcc:name") for each in items[:5]),
        identifications=[_text(each, ".") for each in _all(data, "dcc:items//dcc:identification/dcc:value")],
        replaces=_text(data, "dcc:coreData/dcc:reportAmendedSubstituted/dcc:replacedUniqueIdentifier"),
        ours=_words(data, "dcc:dccSoftware/dcc:software/dcc:name") == "labsys",
        specimen=bool(_statements(data, "labsys_specimen")),
        reservations=_reservations(_all(data, "dcc:statements/dcc:statement")),
        tables=_with_joined(list(_tables(root, item_names, early=version.startswith(EARLY_VERSIONS)))),
    )


def _all(element: Element, path: str) -> list[Element]:
    return element.findall(path, NAMESPACES)


def _text(element: Element, path: str) -> str:
    """Returns the element's text on one line."""
    return " ".join((element.findtext(path, "", NAMESPACES) or "").split())


def _words(element: Element, path: str) -> str:
    """Returns the text in the reader's language if there is a choice, or else in English."""
    contents = _all(element, f"{path}/dcc:content")
    best = min(contents, key=lambda each: (each.get("lang") != get_language(), each.get("lang") != "en"), default=None)
    return "" if best is None else _text(best, ".")[:300]


def _ref_types(element: Element) -> tuple[str, ...]:
    return tuple(element.get("refType", "").split())


def _statements(data: Element, ref_type: str) -> list[Element]:
    return [each for each in _all(data, "dcc:statements/dcc:statement") if ref_type in _ref_types(each)]


def _reservations(remarks: Sequence[Element]) -> frozenset[str]:
    def says(remark: Element, tag: str, *words: str) -> bool:
        return not set(words).isdisjoint(f"{_text(remark, tag)} {_text(remark, f'{tag}XMLList')}".split())

    found = set()
    for each in remarks:
        if says(each, "dcc:conformity", "fail", "conditionalFail", "noPass"):
            found.add(NONCONFORMING)
        if says(each, "dcc:valid", "false", "0"):
            found.add(OUTSIDE_SCOPE if "isInCMC" in each.get("refType", "") else DENIED)
    return frozenset(found)


def _status(condition: Element) -> str:
    """Reads the status, which schema 2.4 calls the state."""
    return _text(condition, "dcc:status") or _text(condition, "dcc:state")


def _statuses(conditions: Sequence[Element]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(_status, conditions))))


def _day(text: str) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(text[:10])
    except ValueError:
        return None


def _item_name(item: Element) -> str:
    return f"{_words(item, 'dcc:name')} {_text(item, 'dcc:identifications/dcc:identification/dcc:value')[:100]}"


def _tables(root: Element, items: dict[str, str], *, early: bool) -> Iterator[Table]:
    tables = figures = 0
    units: set[str] = set()
    for measurement in _all(root, "dcc:measurementResults/dcc:measurementResult"):
        results = _all(measurement, "dcc:results/dcc:result")
        conditions = list(filter(_status, _all(measurement, CONDITIONS)))
        if early:
            headings = _headings(*results)
            with_results = {each for each in conditions if headings & _headings(each)}
        else:
            with_results = {each for each in conditions if _all(each, "dcc:data/dcc:list")}
        # A condition that holds no results of its own tells in what state the results were measured.
        statuses = _statuses([each for each in conditions if each not in with_results])
        status = statuses[0] if len(statuses) == 1 else ""
        opening, reservations = _names(measurement, items), _reservations(_all(measurement, REMARKS))
        for holder in (*results, *(each for each in conditions if each in with_results or not early)):
            names, own_status = [*opening, *_names(holder, items)], _status(holder)
            for data in _all(holder, "dcc:data"):
                for table in _within(data, names, own_status or status, items, reservations):
                    tables += 1
                    figures += sum(len(row) for column in table.columns for row in column.rows)
                    units.update(each.unit for column in table.columns for row in column.rows for each in row)
                    if tables > MAX_TABLES or figures > MAX_FIGURES or len(units) > MAX_UNITS:
                        raise too_large()
                    yield replace(table, in_condition=bool(own_status))


def _headings(*holders: Element) -> set[tuple[str, ...]]:
    """Reads the names of the columns of each list in them, where it names any."""
    lists = (group for holder in holders for group in _all(holder, "dcc:data//dcc:list"))
    named = (tuple(_words(each, "dcc:name") for each in _all(group, "dcc:quantity")) for group in lists)
    return set(filter(any, named))


def _names(element: Element, items: dict[str, str]) -> list[str]:
    """Reads its name, and that of the item to which it refers."""
    return [_words(element, "dcc:name"), *(items.get(each, "") for each in element.get("refId", "").split()[:3])]


def _within(
    group: Element, names: list[str], status: str, items: dict[str, str], reservations: frozenset[str]
) -> Iterator[Table]:
    """Reads a list's quantities as the columns of one table. Lists may nest."""
    names = list(dict.fromkeys(filter(None, [*names, *_names(group, items)])))
    of_columns = _statuses(_all(group, f"dcc:quantity/{CONDITIONS}"))
    status = of_columns[0] if len(of_columns) == 1 else next(iter(_statuses(_all(group, CONDITIONS))), status)
    reservations |= _reservations(_all(group, REMARKS))
    quantities = _all(group, "dcc:quantity")
    if len(quantities) > MAX_COLUMNS:
        raise too_large()
    columns = [column for each in quantities for column in _columns(each) if column.rows]
    if len(columns) > MAX_COLUMNS:
        raise too_large()
    if columns:
        serials = [each for each in quantities if "basic_serialNo" in _ref_types(each)]
        listed = serials[0].findtext("dcc:noQuantity/dcc:content", "", NAMESPACES) if serials else ""
        own = _reservations(_all(group, f"dcc:quantity/{REMARKS}"))
        title, captions = " · ".join(names)[-300:], list(filter(None, map(_caption, quantities)))
        yield Table(title, status, columns, (listed or "").splitlines(), reservations | own, captions)
    for inner in _all(group, "dcc:list"):
        yield from _within(inner, names, status, items, reservations)


def _caption(quantity: Element) -> str:
    words = _words(quantity, "dcc:noQuantity")
    return words and ": ".join(filter(None, [_words(quantity, "dcc:name"), words]))


def _columns(quantity: Element) -> list[DccColumn]:
    """Reads one column or, from a list of lists, several. The refType then says nothing of any one of them."""
    name = _words(quantity, "dcc:name")
    found = dsi.series_in(quantity, name)
    if len(found) == 1:
        return [DccColumn(name or found[0].label, _ref_types(quantity), found[0].rows)]
    return [DccColumn(f"{name} {each.label or place}".strip(), (), each.rows) for place, each in enumerate(found, 1)]


def _with_joined(tables: list[Table]) -> list[Table]:
    """Adds one table for results that are alike, since some DCCs give each point or piece a result of its own."""
    alike: dict[object, list[Table]] = defaultdict(list)
    for table in tables:
        if table.length == 1:
            alike[table.status, *(column.ref_types or column.name for column in table.columns)].append(table)
    joined = []
    for first, *others in (each for each in alike.values() if len(each) > 1):
        columns = [
            replace(column, rows=[table.columns[index].rows[0] for table in (first, *others)])
            for index, column in enumerate(first.columns)
        ]
        reservations = first.reservations.union(*(table.reservations for table in others))
        captions = [caption for table in (first, *others) for caption in table.captions]
        in_condition = any(table.in_condition for table in (first, *others))
        title = _("All the single results together")
        joined.append(Table(title, first.status, columns, (), reservations, captions, in_condition))
    return [*joined, *tables]
