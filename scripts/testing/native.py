"""Compiles C programs with AddressSanitizer and LeakSanitizer, and runs them."""

import os
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
INPUTS = HERE / "inputs.c"
COMPILER = os.environ.get("CC", "cc")
FLAGS = ["-O0", "-w", "-fwrapv", "-fsanitize=address", "-ftrivial-auto-var-init=pattern"]
# An index far outside an array can land beyond AddressSanitizer's red zone.
FLAGS += ["-fsanitize=bounds", "-fsanitize-undefined-trap-on-error"]
WRAPPED = ["main", "abort", "exit", "malloc", "calloc", "realloc", "free"]
SANITIZERS = {
    "ASAN_OPTIONS": "symbolize=0:allocator_may_return_null=1:detect_stack_use_after_return=1:hard_rss_limit_mb=2000",
    "LSAN_OPTIONS": "use_registers=0",
}
# For programs that keep all their roots in globals by the time that they end.
IGNORING_STACK = {"LSAN_OPTIONS": "use_registers=0:use_stacks=0"}


class CompileError(Exception):
    """The native compiler refused a program."""


@dataclass(frozen=True)
class Runs:
    """What a range of seeds showed."""

    failing_seed: int | None
    cause: str
    input_counts: dict[int, int]
    """How many inputs each finished run drew."""


def compile_c(arguments: Sequence[str | Path], flags: Sequence[str] = FLAGS) -> None:
    result = subprocess.run([COMPILER, *flags, *arguments], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise CompileError(result.stderr)


def run(binary: Path, settings: dict[str, str], seconds: float) -> subprocess.CompletedProcess[str] | None:
    """None if the program is still running after the time given."""
    try:
        return subprocess.run(
            [binary],
            env={"PATH": os.defpath, **SANITIZERS, **settings},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return None


def failure(result: subprocess.CompletedProcess[str]) -> str:
    """Why the run failed, or nothing. A program's own exit status is no failure."""
    report = re.search(r"ERROR: (\w+Sanitizer: [\w-]+(?: [a-z-]+)*)", result.stderr)
    if report:
        return report[1]
    return f"signal {-result.returncode}" if result.returncode < 0 else ""


class Harness:
    """Runs programs on seeded inputs."""

    def __init__(self, directory: Path, flags: Sequence[str] = (), settings: dict[str, str] | None = None) -> None:
        self.settings = settings or {}
        self.objects = [directory / "harness.o", directory / "inputs.o"]
        for target in self.objects:
            compile_c([*flags, "-c", HERE / f"{target.stem}.c", "-o", target])

    def link(self, program: Path, binary: Path, flags: Sequence[str] = ()) -> None:
        wrapping = "-Wl," + ",".join(f"--wrap={name}" for name in WRAPPED)
        compile_c([*flags, program, *self.objects, wrapping, "-lm", "-o", binary])

    def run(self, binary: Path, seeds: range, allocation_may_fail: bool) -> Runs:
        """All the seeds run in one process, so the program must set up its own globals."""
        settings = {"FIRST_SEED": seeds.start, "RUNS": len(seeds), "ALLOCATION_MAY_FAIL": int(allocation_may_fail)}
        result = run(binary, self.settings | {name: str(value) for name, value in settings.items()}, seconds=60)
        if result is None:
            return Runs(None, "", {})
        cause = failure(result)
        started = re.findall(r"^started (\d+)$", result.stderr, re.MULTILINE)
        finished = re.findall(r"^finished (\d+) (\d+)$", result.stderr, re.MULTILINE)
        failing_seed = int(started[-1] if started else seeds.start) if cause else None
        return Runs(failing_seed, cause, {int(seed): int(count) for seed, count in finished})
