#!/usr/bin/env python3
"""Measures one table of docs/benchmarks.md, which describes the TABLE that says what to run.

Fails on a wrong verdict or an error.
"""

import argparse
import shutil
import sys
from pathlib import Path

import of_bugs
import of_cache
import of_libraries
import of_tasks
from measuring import Tools, read_table

COLUMNS = {
    "libraries": of_libraries.COLUMNS,
    "bugs": of_bugs.COLUMNS,
    "cache": of_libraries.COLUMNS,
    "tasks": of_tasks.COLUMNS,
    "predator": of_tasks.COLUMNS,
}


def main() -> int:
    built = Path(__file__).resolve().parents[2] / "target/release/heapwise"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=COLUMNS)
    parser.add_argument("table", type=Path, metavar="TABLE", help="tab-separated, with a line of headings")
    parser.add_argument("--group", action="append", help="only the rows of this group; may be repeated")
    parser.add_argument(
        "--clones", default="~/src/{owner}/{name}", metavar="PATTERN", help="where each clone is (default: %(default)s)"
    )
    parser.add_argument("--programs", type=Path, action="append", default=[], help="a further folder of tasks")
    parser.add_argument("--predator", type=Path, metavar="libsl.so", help="Predator's plug-in for GCC")
    parser.add_argument("--timeout", type=float, help="seconds for each run (default: 10 for a task, else 30)")
    parser.add_argument("--heapwise", default=str(built), help="the binary to run")
    parser.add_argument("--clang", default=shutil.which("clang-22") or "clang", help="the peer and the compiler")
    arguments = parser.parse_args()
    heapwise = shutil.which(arguments.heapwise)
    if not heapwise or not shutil.which(arguments.clang):
        parser.error(f"cannot run {arguments.clang if heapwise else arguments.heapwise}")
    rows = read_table(arguments.table, COLUMNS[arguments.benchmark])
    rows = [row for row in rows if not arguments.group or row.get("group") in arguments.group]
    if not rows:
        parser.error("no row is chosen")

    of_clones = {"libraries": of_libraries.run, "bugs": of_bugs.run, "cache": of_cache.run}.get(arguments.benchmark)
    tools = Tools(Path(heapwise).resolve(), arguments.clang, arguments.timeout or (30 if of_clones else 10))
    if of_clones:
        return int(not of_clones(tools, rows, arguments.clones))
    tasks = [of_tasks.Task.of(row, [arguments.table.parent, *arguments.programs]) for row in rows]
    if arguments.benchmark == "tasks":
        return int(not of_tasks.solve(tools, tasks))
    if not arguments.predator or not arguments.predator.is_file():
        parser.error("--predator must name the plug-in")
    return int(not of_tasks.race(tools, tasks, arguments.predator.resolve()))


if __name__ == "__main__":
    sys.exit(main())
