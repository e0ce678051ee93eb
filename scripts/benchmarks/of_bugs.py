"""Whether the bugs that maintainers later fixed are confirmed in the commit before each fix."""

from collections import Counter, defaultdict
from typing import Any

import clones
from measuring import Report, Row, Tools, print_heading, print_row

COLUMNS = ["fix", "entry", "function", "kind", *clones.COLUMNS]
RESULTS = ["Confirmed", "Only an alarm", "Missed", "Called safe", "Errors"]
KINDS_OF_FINDING = {
    "leak": ["memory-leak"],
    "null-dereference": ["null-dereference", "unchecked-allocation"],
    "use-after-free": ["use-after-free", "double-free"],
    "double-free": ["use-after-free", "double-free"],
    "out-of-bounds": ["out-of-bounds", "invalid-pointer"],
}


def is_about(finding: dict[str, Any], bug: Row) -> bool:
    functions = [finding["function"]]
    # A leak may show only after the function that caused it has returned.
    if bug["kind"] == "leak" and finding["confirmed"]:
        functions += [step["function"] for step in finding["execution"]["steps"] if step["matters"]]
    return finding["kind"] in KINDS_OF_FINDING.get(bug["kind"], [bug["kind"]]) and bug["function"] in functions


def faults(report: Report, bug: Row) -> int:
    return sum(finding["confirmed"] and is_about(finding, bug) for finding in report["findings"])


def result(tools: Tools, bug: Row, pattern: str) -> str:
    def report_on(commit: str) -> Report:
        with clones.unpacked(pattern, bug, commit) as sources:
            return tools.check(sources.as_library())[0]

    before = report_on(bug["fix"] + "^")
    after = report_on(bug["fix"]) if faults(before, bug) else before
    if "error" in (before["verdict"], after["verdict"]):
        return "Errors"
    if faults(after, bug) < faults(before, bug):
        return "Confirmed"
    if any((entry["name"], entry["verdict"]) == (bug["entry"], "safe") for entry in before["entries"]):
        return "Called safe"
    return "Only an alarm" if any(is_about(finding, bug) for finding in before["findings"]) else "Missed"


def run(tools: Tools, rows: list[Row], pattern: str) -> bool:
    projects: dict[str, Counter[str]] = defaultdict(Counter)
    for bug in rows:
        projects[bug["repository"]][result(tools, bug, pattern)] += 1
    total = sum(projects.values(), Counter[str]())
    print_heading("Project", "Bugs", *RESULTS)
    for name, counts in [*projects.items(), ("All", total)]:
        print_row([name, counts.total(), *(counts[column] for column in RESULTS)])
    return total["Called safe"] + total["Errors"] == 0
