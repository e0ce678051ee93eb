"""How much of real libraries is proved, and in how much time beside clang's analyzer."""

import os
from collections import Counter, defaultdict

import clones
from measuring import Report, Row, Tools, measure, print_heading, print_row

COLUMNS = ["name", "group", "commit", *clones.COLUMNS]
COUNTS = ["Lines", "Functions", "Proved", "For every client", "Confirmed faults", "Open alarms", "Errors"]
LONGEST_PEER = 3600


def counts_of(report: Report, sources: clones.Sources) -> Counter[str]:
    proved = [entry for entry in report["entries"] if entry["verdict"] == "safe"]
    findings = [finding for finding in report["findings"] if finding["kind"] != "budget-exhausted"]
    faults = sum(finding["confirmed"] for finding in findings)
    figures = [
        sum(file.read_bytes().count(b"\n") for file in sources.files),
        len(report["entries"]),
        len(proved),
        sum(entry.get("basis") == "every-client" for entry in proved),
        faults,
        len(findings) - faults,
        int(report["verdict"] == "error"),
    ]
    return Counter(dict(zip(COUNTS, figures, strict=True)))


def seconds_of_peer(tools: Tools, sources: clones.Sources) -> float:
    command = [tools.clang, "--analyze", "-w", "-o", os.devnull, *sources.flags, "-x", "c"]
    return sum(measure([*command, file], LONGEST_PEER)[2].seconds for file in sources.files)


def run(tools: Tools, rows: list[Row], pattern: str) -> bool:
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row["group"]].append(row)
    print_heading("Group", *COUNTS, "CPU seconds", "Clang's", "Ratio", "Peak MiB")
    errors = 0
    for group, members in groups.items():
        counts, seconds, peer, peak = Counter[str](), 0.0, 0.0, 0.0
        for row in members:
            with clones.unpacked(pattern, row, row["commit"]) as sources:
                report, cost = tools.check(sources.as_library())
                counts += counts_of(report, sources)
                peer += seconds_of_peer(tools, sources)
            seconds, peak = seconds + cost.seconds, max(peak, cost.mebibytes)
        costs = [f"{seconds:.1f}", f"{peer:.1f}", f"{seconds / peer:.2f}", f"{peak:.0f}"]
        print_row([group, *(f"{counts[column]:,}" for column in COUNTS), *costs])
        errors += counts["Errors"]
    return errors == 0
