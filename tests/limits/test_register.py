"""A register's reader, in a process with a cap on its memory and its time."""

import subprocess

from tests.limits.inputs import MB
from tests.support.capped import capped
from tests.support.processes import ROOT, outside_environment

READ = """
import sys, django
django.setup()
from instruments.importing import findings, rows, sheet
from labsys.core.errors import Invalid
try:
    table, found = sheet.read(sys.stdin.buffer.read(), {}), findings.Findings()
    reader = rows.InstrumentReader(table, {})
    for _number, row in table.rows:
        rows.customer_details(table, row, found)
        reader.read(row, found)
    print(*found.faults)
except Invalid as invalid:
    print(invalid.message)
"""


def outcome(folder, content):
    (folder / "read_register.py").write_text(READ)
    settings = {"DJANGO_SETTINGS_MODULE": "labsys.settings", "LABSYS_DATA_DIR": str(folder), "PYTHONPATH": str(ROOT)}
    command, environment = capped(700, "read_register"), outside_environment() | settings
    done = subprocess.run(command, input=content, capture_output=True, cwd=folder, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def test_a_table_of_1900_columns_is_refused_at_its_first_row(tmp_path):
    row = b"ab," * 1899 + b"ab\n"
    assert "200 columns" in outcome(tmp_path, row * (90 * MB // len(row)))


def test_a_huge_cell_in_any_column_is_a_short_fault(tmp_path):
    headings = ["Notes", "Address", "E-mail", "Range", "Division", "Class", "Unit", "Interval", "Due", "Maker"]
    lines = [f"A;Manometer;{n}{';' * (n + 1)}{'1' * 900_000}x" for n in range(len(headings))]
    faults = outcome(tmp_path, "\n".join([";".join(["Customer;Name;Serial", *headings]), *lines]).encode())
    assert "the limit is 5000" in faults and "not a range" in faults and len(faults) < 2000
