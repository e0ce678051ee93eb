#!/usr/bin/env python3
"""Measures how the time and memory of a proof grow when a program grows tenfold."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import analyzer
from growth_programs import FAMILIES

FACTOR = 10
VERDICTS = {0: "safe", 1: "unsafe", 3: "unknown"}
CLANG_FLAGS = ["-c", "-emit-llvm", "-g", "-O0", "-Xclang", "-fsanitize-address-use-after-scope"]


@dataclass(frozen=True)
class Cost:
    verdict: str
    seconds: float
    mebibytes: float


def run_once(heapwise: analyzer.Analyzer, bitcode: Path) -> Cost:
    command: list[str | Path] = [heapwise.binary, "check", "--timeout", str(heapwise.timeout), bitcode]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return Cost(VERDICTS.get(process.returncode, "error"), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def measure(heapwise: analyzer.Analyzer, clang: str, source: str, repetitions: int) -> Cost:
    """The quickest run. The program is compiled beforehand, so that clang's cost does not hide the analyzer's."""
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "program.c")
        path.write_text(source)
        subprocess.run([clang, *CLANG_FLAGS, path, "-o", path.with_suffix(".bc")], check=True)
        costs = [run_once(heapwise, path.with_suffix(".bc"))]
        while costs[0].verdict == "safe" and len(costs) < repetitions:
            costs.append(run_once(heapwise, path.with_suffix(".bc")))
    return min(costs, key=lambda cost: cost.seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    analyzer.add_arguments(parser, timeout=60)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=f"of {', '.join(FAMILIES)} (default: all)")
    parser.add_argument("--size", type=int, help="the smaller size, in place of each family's own")
    parser.add_argument("--repetitions", type=int, default=3, help="runs of each program")
    parser.add_argument("--clang", default=shutil.which("clang-22") or "clang", help="the compiler")
    parser.add_argument("--show", action="store_true", help="print the smaller programs and stop")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.families if name not in FAMILIES]:
        parser.error(f"no such family: {', '.join(unknown)}")
    chosen = [(name, FAMILIES[name][0], arguments.size or FAMILIES[name][1]) for name in arguments.families or FAMILIES]
    if arguments.show:
        print("".join(generate(size) for _, generate, size in chosen), end="")
        return 0
    heapwise = analyzer.from_arguments(parser, arguments)
    if not shutil.which(arguments.clang):
        parser.error(f"{arguments.clang} is missing: give --clang")

    print("| Family | Sizes | Verdicts | CPU seconds | Ratio | Peak MiB | Ratio |\n|---|---|---|---|---|---|---|")
    all_proved = True
    for name, generate, size in chosen:
        sources = generate(size), generate(FACTOR * size)
        small, large = (measure(heapwise, arguments.clang, source, arguments.repetitions) for source in sources)
        all_proved &= small.verdict == large.verdict == "safe"
        print(
            f"| {name} | {size}, {FACTOR * size} | {small.verdict}, {large.verdict} "
            f"| {small.seconds:.2f}, {large.seconds:.2f} | {large.seconds / small.seconds:.1f} "
            f"| {small.mebibytes:.0f}, {large.mebibytes:.0f} | {large.mebibytes / small.mebibytes:.1f} |",
            flush=True,
        )
    return int(not all_proved)


if __name__ == "__main__":
    sys.exit(main())
