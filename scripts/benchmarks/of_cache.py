"""What `--cache` saves on a library that has not changed, and on one with an edited leaf function."""

import re
import subprocess
import tempfile
from pathlib import Path

import clones
from measuring import Report, Row, Tools, print_heading, print_row

DEFINITION = re.compile(r"^define [^@]*@(\w+)\(.*?\n(.*?)^}", re.MULTILINE | re.DOTALL)
CALL = re.compile(r"\bcall (?!.*@llvm\.)")
EDIT = b"{\n    int edited = 1;\n    edited++;\n"


def leaves(tools: Tools, sources: clones.Sources) -> set[str]:
    command = [tools.clang, "-S", "-emit-llvm", "-w", "-o", "-", *sources.flags, "-x", "c"]
    texts = [subprocess.run([*command, file], capture_output=True, check=False).stdout for file in sources.files]
    definitions = DEFINITION.findall(b"".join(texts).decode(errors="replace"))
    return {name for name, body in definitions if not CALL.search(body)}


def edit_leaf(tools: Tools, sources: clones.Sources, report: Report) -> None:
    """Adds two lines to the middle one of the entries that call nothing, or else of all."""
    names = leaves(tools, sources)
    entries = [entry for entry in report["entries"] if entry["name"] in names] or report["entries"]
    entry = entries[len(entries) // 2]
    file = Path(entry["file"])
    lines = file.read_bytes().split(b"\n")
    before, rest = lines[: entry["line"] - 1], b"\n".join(lines[entry["line"] - 1 :])
    file.write_bytes(b"\n".join([*before, rest.replace(b"{", EDIT, 1)]))


def run(tools: Tools, rows: list[Row], pattern: str) -> bool:
    totals, same = [0.0, 0.0, 0.0], 0
    for row in rows:
        with clones.unpacked(pattern, row, row["commit"]) as sources, tempfile.TemporaryDirectory() as cache:
            arguments = ["--cache", cache, *sources.as_library()]
            (first, cold), (second, warm) = tools.check(arguments), tools.check(arguments)
            if not first["entries"]:
                raise SystemExit(f"error: there is no report on {row['name']}")
            edit_leaf(tools, sources, first)
            third, edited = tools.check(arguments)
            if first == second and third == tools.check(sources.as_library())[0]:
                same += 1
            else:
                print(f"The reports on {row['name']} differ, which only a spent budget may cause.")
        totals = [total + cost.seconds for total, cost in zip(totals, (cold, warm, edited), strict=True)]
    print_heading("Run", "CPU seconds", "Ratio")
    for name, seconds in zip(("First", "Unchanged", "An edited leaf"), totals, strict=True):
        print_row([name, f"{seconds:.1f}", f"{seconds / totals[0]:.2f}"])
    print(f"{same} of {len(rows)} libraries have the same reports with and without the cache.")
    return same == len(rows)
