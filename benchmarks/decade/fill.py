"""A program: copies the demo's records, in SQL, up to a share of 100,000 instruments and 200,000 certificates."""

# ruff: noqa: E402

import datetime
import sys
from typing import Any

from labsys.cli.startup import start_django

start_django()

from django.db import connection
from django.utils import timezone

from calibrations.orders.models import Order, OrderItem
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.links import RunStandard
from calibrations.runs.models.runs import Run
from certificates.register.models import Certificate, Withdrawal
from certificates.register.results import ResultPoint
from instruments.register.models import Customer, Instrument
from labsys.backup.schema import last_id, set_last_id
from labsys.core.db import freezing, planner, trigrams
from portal.models import PortalAccess

SHARE = float(sys.argv[1])
INSTRUMENTS = 100 * round(1000 * SHARE)
CUSTOMERS, CERTIFICATES = INSTRUMENTS // 40, 2 * INSTRUMENTS
# After the certified items come those with a draft, those that await approval, and those with no run.
DRAFTS, RUNS, ITEMS = CERTIFICATES + 60, CERTIFICATES + 100, CERTIFICATES + 200
HANDED_OVER = CERTIFICATES - 100
# Older evaluations are stubs.
FIRST_WHOLE = CERTIFICATES - max(round(7500 * SHARE), 200)
# Out of each hundred instruments, the number up to which they are of a kind.
KINDS = {"pressure-gauge": 72, "caliper": 90, "micrometer": 99, "chamber": 100}
# Copy n has the id FIRST + n.
FIRST = 1000
SQLITE = connection.vendor == "sqlite"
END = timezone.now().replace(tzinfo=None, microsecond=0) - datetime.timedelta(days=1)
YEAR = 365 * 24 * 3600


def execute(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)


def moment(seconds_ago: str) -> str:
    if SQLITE:
        return f"datetime('{END}', (-({seconds_ago})) || ' seconds')"
    return f"(timestamptz '{END}+00' - ({seconds_ago}) * interval '1 second')"


def day(seconds_ago: str) -> str:
    return f"date({moment(seconds_ago)})"


def age(count: int, years: int = 10) -> str:
    return f"({count} - n) * {years * YEAR} / {count}"


def owner(instrument: str) -> str:
    """Instruments arrive in fours, and a twentieth are those of the customer who uses the portal."""
    four = f"({instrument}) / 4"
    return f"CASE WHEN {four} % 21 = 0 THEN {PORTAL} ELSE {FIRST} + {four} * 7919 % {CUSTOMERS} END"


def by_kind(attribute: str, n: str = "n") -> str:
    cases = (f"WHEN {n} % 100 < {up_to} THEN {getattr(MODELS[kind], attribute)}" for kind, up_to in KINDS.items())
    return f"CASE {' '.join(cases)} END"


def insert(model: Any, source: str, values: dict[str, str]) -> None:
    """The other columns are those of the source's row `t`."""
    columns = [each.column for each in model._meta.concrete_fields if not each.primary_key or each.column in values]
    names = ", ".join(f'"{column}"' for column in columns)
    chosen = ", ".join(values.get(column, f't."{column}"') for column in columns)
    execute(f"INSERT INTO {model._meta.db_table} ({names}) SELECT {chosen} FROM {source}")


def copy(model: Any, count: int, original: object, ago: str, **values: str) -> None:
    usual = {"id": f"{FIRST} + n", "created_at": moment(ago), "updated_at": moment(ago)}
    source = f"numbers CROSS JOIN {model._meta.db_table} t WHERE t.id = {original} AND n < {count}"
    insert(model, source, usual | values)
    set_last_id(model, last_id(model))


def copy_rows(model: Any, column: str, original: str, where: str) -> None:
    """Gives each copy the rows that name its original in this column."""
    source = f"numbers CROSS JOIN {model._meta.db_table} t WHERE t.{column} = {original} AND t.{column} < {FIRST}"
    insert(model, f"{source} AND {where} ORDER BY n, t.id", {column: f"{FIRST} + n"})


def remember(model: Any, action: str, where: str = "1 = 1", **values: str) -> None:
    """Adds a row to the history of each copy."""
    usual = {
        "history_date": "t.created_at",
        "history_type": f"'{action}'",
        "history_change_reason": "NULL",
        "history_user_id": str(GAUGE.run.started_by_id),
    }
    insert(model.history.model, f"{model._meta.db_table} t WHERE id >= {FIRST} AND {where}", usual | values)


def register() -> None:
    name = "'Made-up Works ' || (10000 + n) || 'x'"
    text = f"lower({name}) || ' ' || lower(t.address)"
    copy(Customer, CUSTOMERS, PORTAL, age(CUSTOMERS), name=name, search_text=text)
    remember(Customer, "+")
    serial = "'SN' || (1000000 + n * 7919 % 1000003)"
    copy(
        Instrument,
        INSTRUMENTS,
        by_kind("instrument_id"),
        age(INSTRUMENTS),
        customer_id=owner("n"),
        serial_number=serial,
        asset_number="''",
        search_text=f"lower(t.name || ' ' || t.maker || ' ' || t.model || ' ' || {serial})",
        due_on=day(f"{age(INSTRUMENTS, 5)} - {YEAR}"),
        archived=f"n % 3 = 0 AND n < {INSTRUMENTS // 2}",
    )
    remember(Instrument, "+", due_on="NULL")
    remember(Instrument, "~")


def orders() -> None:
    count, item = ITEMS // 4, OrderItem.objects.earliest("pk")
    copy(
        Order,
        count,
        item.order_id,
        age(count),
        customer_id=owner(f"4 * n % {INSTRUMENTS}"),
        order_reference="'PO-' || (500000 + n)",
        search_text="'po-' || (500000 + n)",
        received_on=day(age(count)),
        promised_on=day(f"{age(count)} - {YEAR // 52}"),
    )
    remember(Order, "+")
    copy(
        OrderItem,
        ITEMS,
        item.pk,
        age(ITEMS),
        order_id=f"{FIRST} + n / 4",
        instrument_id=f"{FIRST} + n % {INSTRUMENTS}",
        handed_over_on=f"CASE WHEN n < {HANDED_OVER} THEN {day(age(ITEMS))} END",
        handed_over_to=f"CASE WHEN n < {HANDED_OVER} THEN 'Courier' ELSE '' END",
    )
    remember(OrderItem, "+", handed_over_on="NULL", handed_over_to="''")
    remember(OrderItem, "~", "handed_over_on IS NOT NULL")


def runs() -> None:
    draft = f"n >= {CERTIFICATES} AND n < {DRAFTS}"
    copy(
        Run,
        RUNS,
        by_kind("run_id"),
        age(ITEMS),
        instrument_id=f"{FIRST} + n % {INSTRUMENTS}",
        item_id=f"{FIRST} + n",
        evaluation_id=f"CASE WHEN {draft} THEN NULL ELSE {FIRST} + n END",
        status=f"CASE WHEN n < {CERTIFICATES} THEN 'approved' WHEN {draft} THEN 'draft' ELSE 'submitted' END",
        order_reference="'PO-' || (500000 + n / 4)",
        search_text="'po-' || (500000 + n / 4)",
        received_on=day(age(ITEMS)),
        calibrated_on=day(age(ITEMS)),
        submitted_at=moment(age(ITEMS)),
    )
    copy_rows(RunStandard, "run_id", by_kind("run_id"), f"n < {RUNS}")
    original = by_kind("run_id", f"(t.id - {FIRST})")
    used = f"(SELECT standards FROM calibrations_historicalrun WHERE id = {original} AND status = 'approved')"
    remember(Run, "+", status="'draft'", evaluation_id="NULL", submitted_at="NULL", setup="'{}'", standards=used)
    remember(Run, "~", "status = 'approved'", history_user_id=str(GAUGE.approved_by_id), standards=used)
    whole, theirs = f"n >= {FIRST_WHOLE}", f"{owner(f'n % {INSTRUMENTS}')} = {PORTAL}"
    copy(
        Evaluation,
        RUNS,
        by_kind("evaluation_id"),
        age(ITEMS),
        run_id=f"{FIRST} + n",
        worksheet=f"CASE WHEN {whole} THEN t.worksheet ELSE '{{}}' END",
        result=f"""CASE WHEN {whole} THEN t.result ELSE '{{"points":[]}}' END""",
        particulars=f"CASE WHEN {whole} OR {theirs} THEN t.particulars END",
    )


def certificates() -> None:
    year = f"CAST(substr(CAST({day(age(ITEMS))} AS text), 1, 4) AS integer)"
    number = f"{year} || '-' || (100000 + n)"
    words = f"""(
        SELECT lower(c.name) || ' ' || i.search_text
        FROM instruments_instrument i JOIN instruments_customer c ON c.id = i.customer_id
        WHERE i.id = {FIRST} + n % {INSTRUMENTS}
    )"""
    copy(
        Certificate,
        CERTIFICATES,
        by_kind("pk"),
        age(ITEMS),
        number=number,
        year=year,
        sequence="100000 + n",
        run_id=f"{FIRST} + n",
        evaluation_id=f"{FIRST} + n",
        instrument_id=f"{FIRST} + n % {INSTRUMENTS}",
        customer_id=owner(f"n % {INSTRUMENTS}"),
        decision="CASE WHEN n % 37 = 0 THEN 'fail' ELSE 'pass' END",
        issued_on=day(age(ITEMS)),
        approved_at=moment(age(ITEMS)),
        check_key="'key' || n",
        search_text=f"{number} || ' po-' || (500000 + n / 4) || ' ' || {words}",
    )
    copy_rows(Certificate.relied_on.through, "certificate_id", by_kind("pk"), f"n < {CERTIFICATES}")
    copy_rows(ResultPoint, "certificate_id", by_kind("pk"), f"n >= {FIRST_WHOLE} AND n < {CERTIFICATES}")
    # Enough to fill a page of the API at a tenth of the size too.
    source = f"numbers CROSS JOIN (SELECT * FROM {Withdrawal._meta.db_table} LIMIT 1) t WHERE n % 200 = 7"
    withdrawn = {"certificate_id": f"{FIRST} + n", "withdrawn_at": moment(age(ITEMS))}
    insert(Withdrawal, f"{source} AND n < {CERTIFICATES}", withdrawn)


PORTAL = PortalAccess.objects.get().customer_id
MODELS = {kind: Certificate.objects.filter(instrument__kind=kind).earliest("pk") for kind in KINDS}
GAUGE = MODELS["pressure-gauge"]

trigrams.remove()
execute("PRAGMA cache_size = -500000" if SQLITE else "SET maintenance_work_mem = '500MB'")
execute("PRAGMA journal_mode = MEMORY" if SQLITE else "SET session_replication_role = replica")  # No keys are checked.
with connection.constraint_checks_disabled(), freezing.lifted():
    counting = f"SELECT CAST(0 AS bigint) UNION ALL SELECT n + 1 FROM up WHERE n < {ITEMS}"
    execute(f"CREATE TEMPORARY TABLE numbers AS WITH RECURSIVE up (n) AS ({counting}) SELECT n FROM up")
    execute("ANALYZE numbers")
    register()
    orders()
    runs()
    certificates()
trigrams.install()
if SQLITE:
    planner.gather_statistics()
else:
    execute("VACUUM ANALYZE")
assert Instrument.objects.filter(pk__gte=FIRST).count() == INSTRUMENTS
assert Certificate.objects.filter(pk__gte=FIRST).count() == CERTIFICATES
