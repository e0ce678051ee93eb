"""Runs a trial for each of a range of seeds, counts the verdicts and keeps what disagrees."""

import argparse
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Trial:
    group: str
    verdict: str
    disagreements: list[str] = field(default_factory=list)


def add_arguments(parser: argparse.ArgumentParser, count: int) -> None:
    parser.add_argument("--count", type=int, default=count, help="how many programs")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first program")
    parser.add_argument("--jobs", type=int, default=1, help="how many programs at once")
    parser.add_argument("--keep", type=Path, help="a folder for disagreeing programs (default: a new temporary one)")


def run(arguments: argparse.Namespace, trial: Callable[[int, Path], Trial]) -> int:
    """`trial` gets a seed and a folder to work in. The result is an exit status."""

    def attempt(seed: int) -> Trial:
        with tempfile.TemporaryDirectory() as directory:
            result = trial(seed, Path(directory))
            if result.disagreements:
                if arguments.keep:
                    arguments.keep.mkdir(parents=True, exist_ok=True)
                kept = tempfile.mkdtemp(prefix=f"heapwise-seed-{seed}-", dir=arguments.keep)
                for source in Path(directory).glob("*.c"):
                    shutil.copy(source, kept)
                print(f"{kept}: {'; '.join(result.disagreements)}", flush=True)
            return result

    with ThreadPoolExecutor(arguments.jobs) as pool:
        trials = list(pool.map(attempt, range(arguments.first, arguments.first + arguments.count)))
    print(f"{'':22}{'programs':>9}{'proved':>9}{'refuted':>9}{'unknown':>9}")
    for group in [*sorted({each.group for each in trials}), "all"]:
        verdicts = Counter(each.verdict for each in trials if group in (each.group, "all"))
        total = verdicts.total()
        shares = "".join(f"{verdicts[verdict] / max(total, 1):9.1%}" for verdict in ("safe", "unsafe", "unknown"))
        print(f"{group:22}{total:9}{shares}")
    disagreeing = sum(bool(each.disagreements) for each in trials)
    print(f"disagreements: {disagreeing}")
    return int(disagreeing > 0)
