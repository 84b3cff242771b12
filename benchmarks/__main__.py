"""Measures labsys against its goals, and prints a table. It needs an otherwise idle machine."""

import argparse
from importlib import import_module

PARTS = ["engine", "read_log", "typing_to_result", "approval", "crowd", "endurance", "lists", "register_import"]

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default, all")
parser.add_argument("--size", type=float, default=1, help="a fraction of the full amounts and durations, for a trial")
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"there is no part {unknown.pop()}")

print("| Work | Measured | Goal | Met |\n| --- | --- | --- | --- |")
for part in options.parts or PARTS:
    for row in import_module(f"benchmarks.{part}").run(options):
        met = "" if row.met is None or options.size != 1 else ("yes" if row.met else "**no**")
        print(f"| {row.work} | {row.measured} | {row.goal} | {met} |", flush=True)
