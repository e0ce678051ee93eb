#!/usr/bin/env python3
"""Breaks one rule of the prover at a time, in a scratch copy of the tree, and shows the first check that notices."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from analyzer import ROOT

# A broken domain may never reach a fixpoint.
SECONDS_FOR_TESTS = 180
SECONDS_FOR_PROGRAM = 3
UNIT_TESTS = ["-p", "heapwise-domains", "--lib", "--test", "domains"]
UNIT_FILTERS = ["laws::exact", "laws::summaries", "laws::canonical", "ownership::", "paper::", "tests::machine"]
PROGRAM_FOLDERS = ["tests/lists", "tests/data", "tests/integers", "tests/soundness"]
FAULTY_FOLDERS = ["tests/annotations", "tests/soundness"]


@dataclass(frozen=True)
class Mutation:
    name: str
    file: str
    original: str
    broken: str


MUTATIONS = [
    # The numbers of the right state are lost.
    Mutation(
        "join", "domains/src/combined/lattice.rs", "|_, left, right| left.join(right)", "|_, left, _| left.clone()"
    ),
    # One definition includes another whatever their rules are.
    Mutation(
        "compare",
        "domains/src/shape/definition/algebra.rs",
        "other.rules.iter().all(has_rule)",
        "other.rules.iter().all(|rule| has_rule(rule) || true)",
    ),
    # A number that may have run past the end of its type is read as if it had not.
    Mutation("wrap-around", "domains/src/numeric/machine/window.rs", "shift(bounds.high))", "shift(bounds.low))"),
    # Forgetting a variable drops the garbage along with the stack blocks.
    Mutation(
        "vanishing",
        "domains/src/semantics/ownership.rs",
        "_ = self.keep_only(|node| mentioned.has_entered(node), step);",
        "self.graph.keep_reached(|node| mentioned.has_entered(node));",
    ),
    # A cutpoint that its frame does not hold keeps its block alive.
    Mutation("cutpoint", "domains/src/semantics/ownership.rs", "root.keeps_alive())", "root.keeps_alive() || true)"),
    # Nothing is collected where an execution stops or loops.
    Mutation("no-collection", "prover/src/interpreter/leaks.rs", "self.walk.is_some()", "self.walk.is_none()"),
    # A port is a root although nothing else holds its value.
    Mutation(
        "port", "domains/src/combined/factor.rs", "if is_anchor(factor, index)", "if false && is_anchor(factor, index)"
    ),
    # An address on a 32-bit target never wraps.
    Mutation(
        "address-wrap", "domains/src/semantics/guard.rs", "context.pointer_bits > 32", "context.pointer_bits >= 32"
    ),
    # A number that equals an address becomes that address, with all its narrow copies.
    Mutation(
        "number-to-address",
        "domains/src/semantics/guard.rs",
        "!= Target::Number && self.graph.target(right) != Target::Number",
        "!= Target::Number || self.graph.target(right) != Target::Number",
    ),
    # The low bits of an address are compared as the whole.
    Mutation("low-bits", "domains/src/semantics/guard.rs", "if bits < context.pointer_bits", "if bits < 1"),
    # A block takes a user's rule although its side conditions are not known to hold.
    Mutation(
        "conditions", "domains/src/shape/fold/parameters.rs", "required.iter().all(holds)", "required.iter().any(holds)"
    ),
    # A check passes if the graphs match, whatever the numbers are.
    Mutation("entailment", "domains/src/combined/entailment.rs", "if numeric.is_bottom() {", "if !ways.is_empty() {"),
    # One region includes another whatever its fields may hold.
    Mutation("regions", "domains/src/canonical/join.rs", "|= sites_aside(&joined)", "|= false && sites_aside(&joined)"),
    # An unsigned field of 64 bits is read as a signed one.
    Mutation("unsigned-field", "definitions/src/compile/consumer.rs", "bits < INTEGER.bits", "bits <= INTEGER.bits"),
]


class ScriptError(Exception):
    """The experiment cannot be made."""


@dataclass(frozen=True)
class Scratch:
    root: Path
    target: Path
    generated: int

    def cargo(self, *arguments: str, seconds: int | None = None) -> subprocess.CompletedProcess[str]:
        environment = {**os.environ, "CARGO_TARGET_DIR": str(self.target)}
        # `timeout` ends the test binary too, which killing cargo would not.
        limit = ["timeout", str(seconds)] if seconds else []
        return run([*limit, "cargo", *arguments], cwd=self.root, env=environment)

    def build(self) -> None:
        for arguments in (["build", "-p", "heapwise"], ["test", "--no-run", *UNIT_TESTS]):
            result = self.cargo(*arguments)
            if result.returncode != 0:
                raise ScriptError(f"the scratch copy does not build:\n{result.stderr}")

    @property
    def heapwise(self) -> Path:
        return self.target / "debug/heapwise"

    # Each check returns what it noticed, or nothing.

    def unit_tests(self) -> str:
        result = self.cargo("test", "--no-fail-fast", *UNIT_TESTS, "--", *UNIT_FILTERS, seconds=SECONDS_FOR_TESTS)
        failed = re.findall(r"^test (\S+) \.\.\. FAILED$", result.stdout, re.MULTILINE)
        if result.returncode != 0 and not failed:
            return f"the tests end with status {result.returncode}"
        return summary(failed)

    def membership(self) -> str:
        programs = sorted(path for folder in PROGRAM_FOLDERS for path in (self.root / folder).glob("*.c"))
        return summary([str(path.relative_to(self.root)) for path in programs if self.leaves_invariant(path)])

    def leaves_invariant(self, program: Path) -> bool:
        result = self.analyse(program, "--check-invariants")
        return result.returncode == 2 and "the check of invariants failed" in result.stderr

    def prover_alone(self) -> str:
        programs = sorted(path for folder in FAULTY_FOLDERS for path in (self.root / folder).glob("*.c"))
        faulty = [path for path in programs if "// verdict: safe" not in path.read_text()]
        return summary([path.name for path in faulty if self.analyse(path, "--prover-only").returncode == 0])

    def analyse(self, program: Path, mode: str) -> subprocess.CompletedProcess[str]:
        header = re.search(r"^// options: (.*)", program.read_text(), re.MULTILINE)
        options = [option for option in (header[1].split() if header else []) if option != mode]
        return run(
            [self.heapwise, "check", mode, f"--timeout={SECONDS_FOR_PROGRAM}", program, *options], program.parent
        )

    def differential(self) -> str:
        script = self.root / "scripts/testing/differential.py"
        result = run([sys.executable, script, "--heapwise", self.heapwise, f"--count={self.generated}"], cwd=self.root)
        count = re.search(r"^disagreements: (\d+)", result.stdout, re.MULTILINE)
        if not count:
            raise ScriptError(f"{script.name} fails:\n{result.stderr}")
        return f"{count[1]} of {self.generated} programs" if result.returncode else ""

    def report(self, name: str) -> bool:
        """Runs the checks on the tree as it is, up to the first that objects, and returns whether one does."""
        self.build()
        checks: list[Callable[[], str]] = [self.unit_tests, self.prover_alone, self.membership, self.differential]
        for check in checks:
            objection = check()
            print(f"{name:18}{check.__name__.replace('_', ' '):14}{objection or '-'}", flush=True)
            if objection:
                return True
        return False

    def catches(self, mutation: Mutation) -> bool:
        path = self.root / mutation.file
        text = path.read_text()
        path.write_text(text.replace(mutation.original, mutation.broken))
        try:
            return self.report(mutation.name)
        finally:
            path.write_text(text)


def run(
    command: Sequence[str | Path], cwd: Path, env: dict[str, str] | None = None
) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, check=False)


def summary(names: Sequence[str]) -> str:
    return f"{len(names)}: {', '.join(names[:3])}{', ...' if len(names) > 3 else ''}" if names else ""


def copy_tree(destination: Path) -> None:
    listing = run(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], cwd=ROOT)
    if listing.returncode != 0:
        raise ScriptError(f"cannot list the files of the tree: {listing.stderr}")
    for name in listing.stdout.split("\0"):
        if (ROOT / name).is_file():
            (destination / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, destination / name)


def experiment(mutations: Sequence[Mutation], scratch: Scratch) -> list[str]:
    """The names of the mutations that no check caught."""
    for mutation in mutations:
        if (ROOT / mutation.file).read_text().count(mutation.original) != 1:
            raise ScriptError(f"{mutation.file} must hold `{mutation.original}` once: update `{mutation.name}`")
    copy_tree(scratch.root)
    if scratch.report("unchanged"):
        raise ScriptError("the checks fail without a mutation")
    return [mutation.name for mutation in mutations if not scratch.catches(mutation)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[mutation.name for mutation in MUTATIONS], help="make just this mutation")
    parser.add_argument("--generated", type=int, default=24, help="programs for each differential test")
    parser.add_argument("--target-dir", type=Path, help="build here, to reuse dependencies; it is left with a mutant")
    arguments = parser.parse_args()
    mutations = [mutation for mutation in MUTATIONS if arguments.only in (None, mutation.name)]
    with tempfile.TemporaryDirectory() as directory:
        target = (arguments.target_dir or Path(directory, "target")).resolve()
        try:
            survivors = experiment(mutations, Scratch(Path(directory), target, arguments.generated))
        except ScriptError as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
    print(f"not caught: {', '.join(survivors)}" if survivors else "every mutation was caught")
    return int(bool(survivors))


if __name__ == "__main__":
    sys.exit(main())
