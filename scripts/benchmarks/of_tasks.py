"""How many verification tasks are solved, and in how much time beside Predator."""

import os
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from measuring import Command, Row, Tools, measure, print_heading, print_row, words

COLUMNS = ["group", "inputs", "property", "expected", "bits", "include"]
RESULTS = ["Proved", "Refuted", "Unknown", "Wrong", "Errors"]
TO_BITCODE = ["-std=gnu11", "-w", "-g", "-c", "-emit-llvm", "-Xclang", "-fsanitize-address-use-after-scope"]
REPETITIONS = 3


@dataclass(frozen=True)
class Task:
    row: Row
    inputs: list[Path]
    flags: list[str]

    @staticmethod
    def of(row: Row, folders: list[Path]) -> "Task":
        def found(name: str) -> Path:
            for folder in folders:
                if (folder / name).exists():
                    return (folder / name).resolve()
            raise SystemExit(f"error: {name} is in none of the folders: see --programs")

        headers = [folder.resolve() / "include" for folder in folders] + [found(it) for it in words(row["include"])]
        flags = [f"-m{row['bits']}", *(f"-I{folder}" for folder in headers)]
        return Task(row, [found(name) for name in words(row["inputs"])], flags)

    def arguments(self, bitcode: Path | None = None) -> Command:
        program: Command = [bitcode] if bitcode else [*self.inputs, "--", *self.flags]
        return ["--property", self.row["property"], "--assume-malloc-succeeds", *program]


def result(tools: Tools, task: Task) -> str:
    verdict: str = tools.check(task.arguments())[0]["verdict"]
    if verdict in ("safe", "unsafe") and verdict != task.row["expected"]:
        return "Wrong"
    return {"safe": "Proved", "unsafe": "Refuted", "unknown": "Unknown", "error": "Errors"}[verdict]


def solve(tools: Tools, tasks: list[Task]) -> bool:
    groups: dict[str, Counter[str]] = defaultdict(Counter)
    for task in tasks:
        groups[task.row["group"]][result(tools, task)] += 1
    total = sum(groups.values(), Counter[str]())
    print_heading("Group", "Tasks", *RESULTS)
    for name, counts in [*groups.items(), ("All", total)]:
        print_row([name, counts.total(), *(counts[column] for column in RESULTS)])
    return total["Wrong"] + total["Errors"] == 0


def race(tools: Tools, tasks: list[Task], predator: Path) -> bool:
    """On the memory-safety tasks of one file that both solve. The column `predator` has its verdicts."""

    def seconds_of_heapwise(arguments: Command) -> float:
        return min(tools.check(arguments)[1].seconds for _ in range(REPETITIONS))

    def seconds_of(command: Command) -> float:
        return min(measure(command, tools.timeout)[2].seconds for _ in range(REPETITIONS))

    plugin = [f"-fplugin={predator}", "-fplugin-arg-libsl-preserve-ec"]
    plugin.append("-fplugin-arg-libsl-args=no_error_recovery,memleak_is_error,no_plot")
    raced, whole, from_bitcode, peer, compiler = 0, 0.0, 0.0, 0.0, 0.0
    for task in tasks:
        is_comparable = task.row["property"] == "valid-memsafety" and len(task.inputs) == 1
        is_solved_by_peer = task.row.get("predator") == task.row["expected"]
        if not (is_comparable and is_solved_by_peer and result(tools, task) in ("Proved", "Refuted")):
            continue
        with tempfile.TemporaryDirectory() as folder:
            bitcode = Path(folder, "task.bc")
            if measure([tools.clang, *TO_BITCODE, "-o", bitcode, *task.flags, *task.inputs], tools.timeout)[0]:
                raise SystemExit(f"error: {tools.clang} cannot compile {task.inputs[0]}")
            from_bitcode += seconds_of_heapwise(task.arguments(bitcode))
        gcc: Command = ["gcc", "-w", "-S", "-o", os.devnull, *task.flags, *task.inputs]
        raced, whole = raced + 1, whole + seconds_of_heapwise(task.arguments())
        peer, compiler = peer + seconds_of([*gcc, *plugin]), compiler + seconds_of(gcc)
    if not raced:
        raise SystemExit("error: there is no task that both solve")
    print_heading(f"CPU seconds on {raced} tasks", "Heapwise", "Predator", "Ratio")
    for name, own, other in [("From C source", whole, peer), ("Without compiling", from_bitcode, peer - compiler)]:
        print_row([name, f"{own:.2f}", f"{other:.2f}", f"{own / other:.2f}"])
    return True
