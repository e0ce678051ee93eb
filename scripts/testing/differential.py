#!/usr/bin/env python3
"""Compares the analyzer, its interpreter and native runs under sanitizers, on generated programs."""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import analyzer
import campaign
import native
from generator import generate


@dataclass(frozen=True)
class Comparison:
    heapwise: analyzer.Analyzer
    harness: native.Harness
    runs: int
    audited_proofs: str

    def trial(self, seed: int, directory: Path) -> campaign.Trial:
        program = generate(seed)
        source, reproducer = directory / "program.c", directory / "reproducer.c"
        source.write_text(program.text)
        native.compile_c(["-c", source, "-o", source.with_suffix(".o")])
        self.harness.link(source.with_suffix(".o"), directory / "program")
        runs = self.harness.run(directory / "program", range(self.runs), program.allocation_may_fail)

        options = [] if program.allocation_may_fail else ["--assume-malloc-succeeds"]
        report = self.heapwise.check([*options, "--reproducer", reproducer, source], self.audited_proofs)
        misses_fault = runs.cause and report.verdict == "safe" and not is_assumed_away(runs.cause, report)
        complaints = [
            report.error,
            runs.cause and not program.mutation and f"the generator's correct program fails natively: {runs.cause}",
            misses_fault and f"safe, but seed {runs.failing_seed} fails: {runs.cause}",
            report.verdict == "unsafe" and not program.mutation and f"a correct program is {report.summary()}",
            report.verdict == "unsafe" and check_reproducer(report, source, reproducer),
            report.verdict == "unsafe" and self.check_prover([*options, source], report),
            self.check_interpreter(source, runs),
        ]
        group = "correct" if not program.mutation else "mutated, fails" if runs.cause else "mutated, seems to pass"
        return campaign.Trial(group, report.verdict, [each for each in complaints if isinstance(each, str) and each])

    def check_prover(self, arguments: Sequence[str | Path], refutation: analyzer.Report) -> str:
        """Any other verdict has given the prover all its turns already."""
        report = self.heapwise.prove(arguments)
        return report.error or (f"{refutation.summary()}, but proved alone" if report.verdict == "safe" else "")

    def check_interpreter(self, source: Path, runs: native.Runs) -> str:
        """Links one run's inputs into the program, which leaves the interpreter a single execution to follow."""
        # Odd seeds make allocations fail, which the inputs cannot say.
        passing = {seed: count for seed, count in runs.input_counts.items() if seed % 2 == 0}
        fails = runs.failing_seed is not None and runs.failing_seed % 2 == 0
        seed = runs.failing_seed if fails else max(passing, key=lambda seed: passing[seed], default=None)
        if seed is None:
            return ""
        fixed = source.with_name("fixed_inputs.c")
        fixed.write_text(
            f"#define SEED {seed}\n#define NATIVE_INPUT_COUNT {runs.input_counts.get(seed, -1)}\n"
            f'{source.read_text()}\n#line 1 "inputs.c"\n{native.INPUTS.read_text()}'
        )
        report = self.heapwise.check(["--assume-malloc-succeeds", fixed])
        functions = {finding["function"] for finding in report.confirmed()}
        if report.verdict == "unknown" or rests_on_uninitialised_memory(report):
            return ""
        if functions and fails == (functions != {"arrive"}):
            return ""
        return f"seed {seed} natively gives {runs.cause if fails else 'no fault'}, interpreted {report.summary()}"


def is_assumed_away(cause: str, report: analyzer.Report) -> bool:
    """A mutant may recurse for ever, which a proof rules out by an assumption that it lists."""
    return "stack-overflow" in cause and any("exhaust the stack" in assumption for assumption in report.assumptions)


def rests_on_uninitialised_memory(report: analyzer.Report) -> bool:
    """A native run has some value there, so it may take another course."""
    return any(
        finding["kind"] == "uninitialized-pointer" or finding["execution"]["caveats"] for finding in report.confirmed()
    )


def check_reproducer(report: analyzer.Report, source: Path, reproducer: Path) -> str:
    binary = reproducer.with_suffix("")
    try:
        native.compile_c([source.with_suffix(".o"), reproducer, "-o", binary])
    except native.CompileError as error:
        return f"the reproducer does not compile: {error}"
    result = native.run(binary, native.IGNORING_STACK, seconds=2)
    # LeakSanitizer looks only at the exit, and a mutant may never get there.
    if result is None or native.failure(result) or rests_on_uninitialised_memory(report):
        return ""
    return f"{report.summary()}, but the reproducer does not fail"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    analyzer.add_arguments(parser, timeout=2)
    campaign.add_arguments(parser, count=2000)
    parser.add_argument("--runs", type=int, default=200, help="native runs of each program")
    parser.add_argument("--check-invariants", choices=["first", "all"], default="first", help="which proofs to audit")
    parser.add_argument("--show", type=int, metavar="SEED", help="print this program and stop")
    arguments = parser.parse_args()
    if arguments.show is not None:
        print(generate(arguments.show).text, end="")
        return 0
    heapwise = analyzer.from_arguments(parser, arguments)
    with tempfile.TemporaryDirectory() as directory:
        harness = native.Harness(Path(directory), settings=native.IGNORING_STACK)
        comparison = Comparison(heapwise, harness, arguments.runs, arguments.check_invariants)
        return campaign.run(arguments, comparison.trial)


if __name__ == "__main__":
    sys.exit(main())
