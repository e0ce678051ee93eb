"""Runs a command for its cost, and prints tables."""

import csv
import json
import os
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Row = dict[str, str]
Report = dict[str, Any]
Command = Sequence[str | Path]

GRACE_SECONDS = 20
VERDICT_OF_STATUS = {0: "safe", 1: "unsafe", 3: "unknown"}


@dataclass(frozen=True)
class Cost:
    seconds: float
    """CPU time, with that of the children."""
    mebibytes: float


def measure(command: Command, limit: float) -> tuple[int, bytes, Cost]:
    """The exit status, the output and the cost of a run in a scratch folder."""
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            command,
            cwd=scratch,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        watchdog = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
        watchdog.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            watchdog.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return process.returncode, output.read(), Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


@dataclass(frozen=True)
class Tools:
    heapwise: Path
    clang: str
    timeout: float

    def check(self, arguments: Command) -> tuple[Report, Cost]:
        """One run on one core. The verdict is `error` if there is no report."""
        command: Command = [self.heapwise, "check", "--format=json", "--jobs=1", f"--timeout={self.timeout}"]
        status, output, cost = measure([*command, *arguments], self.timeout + GRACE_SECONDS)
        if status not in VERDICT_OF_STATUS:
            return {"verdict": "error", "findings": [], "entries": []}, cost
        return json.loads(output), cost


def read_table(path: Path, columns: Sequence[str]) -> list[Row]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
    except (OSError, UnicodeError, csv.Error) as error:
        raise SystemExit(f"error: cannot read {path}: {error}") from error
    for number, row in enumerate(rows, 2):
        if missing := [column for column in columns if not row.get(column)]:
            raise SystemExit(f"error: {path}:{number}: there is no `{missing[0]}`")
    return rows


def words(cell: str) -> list[str]:
    return [] if cell == "-" else cell.split()


def print_heading(*titles: str) -> None:
    print_row(titles)
    print("|---" * len(titles) + "|")


def print_row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
