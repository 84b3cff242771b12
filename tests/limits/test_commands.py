"""Each limit at the commands, in a process with a cap on its memory and its time."""

import json
import subprocess
import zlib

import pytest

from tests.limits.inputs import MB, OVER, WORKSHEETS_AT, WORKSHEETS_OVER, logger_file, packed_workbook
from tests.metrology.worksheets import published
from tests.support.capped import capped


def run(command, content, megabytes=500):
    return subprocess.run([*capped(megabytes), command, "/dev/stdin"], input=content, capture_output=True)


def refusal(done):
    assert (done.returncode, done.stdout, done.stderr.count(b"\n")) == (2, b"", 1), done.stderr
    return done.stderr.decode()


@pytest.mark.parametrize("limit", WORKSHEETS_AT)
def test_a_worksheet_at_a_limit_is_evaluated(limit):
    done = run("evaluate", json.dumps(WORKSHEETS_AT[limit]).encode(), 700)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("limit", WORKSHEETS_OVER)
def test_a_worksheet_over_a_limit_is_refused(limit):
    worksheet, words = WORKSHEETS_OVER[limit]
    assert words in refusal(run("evaluate", json.dumps(worksheet).encode()))


def test_json_may_have_ten_megabytes_and_32_levels():
    text = json.dumps(published()).encode()
    assert run("evaluate", text.ljust(10 * MB)).returncode == 0
    assert "10 MB" in refusal(run("evaluate", text.ljust(10 * MB + 1)))
    assert "32 levels" not in refusal(run("evaluate", b"[" * 32 + b"]" * 32))
    for deep in (b"[" * 33 + b"]" * 33, b"[" * 100_000):
        assert "32 levels" in refusal(run("evaluate", deep))


def test_a_logger_file_is_refused_over_a_million_rows_or_200_channels():
    assert "limit of 1000000 rows" in refusal(run("read-log", logger_file(1_000_001, 1), 700))
    assert b"T200" in run("read-log", logger_file(3, 200)).stdout
    assert "the limit is 200" in refusal(run("read-log", logger_file(3, 201)))


@pytest.mark.parametrize(("command", "words"), [("evaluate", "10 MB"), ("verify", "100 MB"), ("read-log", "500 MB")])
def test_a_file_without_end_is_refused(command, words):
    assert words in refusal(subprocess.run([*capped(900), command, "/dev/zero"], capture_output=True))


def test_the_size_limit_holds_also_once_unpacked():
    assert "Unpacked, the workbook is larger than the limit of 100 MB" in refusal(run("read-log", packed_workbook()))
    pdf = b"%PDF-1.7\n1 0 obj <</Filter /FlateDecode>> stream\n" + zlib.compress(bytes(OVER), 1) + b"\nendstream"
    assert "Unpacked, /dev/stdin is over the limit of 100 MB" in refusal(run("verify", pdf))
