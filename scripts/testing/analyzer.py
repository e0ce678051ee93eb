"""Runs Heapwise and reads its report."""

import argparse
import json
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Report:
    verdict: str
    """`error` if there was no report."""
    findings: list[dict[str, Any]] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    error: str = ""

    def confirmed(self) -> list[dict[str, Any]]:
        return [finding for finding in self.findings if finding["confirmed"]]

    def summary(self) -> str:
        places = [f"{finding['kind']} at line {finding.get('line')}" for finding in self.confirmed() or self.findings]
        return f"{self.verdict} ({', '.join(places[:3]) or self.error or 'no findings'})"


@dataclass(frozen=True)
class Analyzer:
    binary: Path
    timeout: float

    def check(self, arguments: Sequence[str | Path], audited_proofs: str = "first") -> Report:
        return self.run(f"--check-invariants={audited_proofs}", arguments)

    def prove(self, arguments: Sequence[str | Path]) -> Report:
        """Without the search, which may find a fault before an attempt wrongly proves the program."""
        return self.run("--prover-only", arguments)

    def run(self, mode: str, arguments: Sequence[str | Path]) -> Report:
        command: list[str | Path] = [self.binary, "check", "--format", "json", "--timeout", str(self.timeout), mode]
        try:
            result = subprocess.run(
                [*command, *arguments], capture_output=True, text=True, timeout=self.timeout + 30, check=False
            )
        except subprocess.TimeoutExpired:
            return Report("error", error="ran on long after its timeout")
        if result.returncode not in (0, 1, 3):
            return Report("error", error=f"exit {result.returncode}: {result.stderr.strip()[:400]}")
        report = json.loads(result.stdout)
        return Report(report["verdict"], report["findings"], report["assumptions"])


def add_arguments(parser: argparse.ArgumentParser, timeout: float) -> None:
    parser.add_argument("--heapwise", type=Path, default=ROOT / "target/release/heapwise", help="the binary to run")
    parser.add_argument("--timeout", type=float, default=timeout, help="seconds for each analysis")


def from_arguments(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> Analyzer:
    if not arguments.heapwise.is_file():
        parser.error(f"{arguments.heapwise} does not exist: run `cargo build --release`, or give --heapwise")
    return Analyzer(arguments.heapwise.resolve(), arguments.timeout)
