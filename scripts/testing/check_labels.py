#!/usr/bin/env python3
"""Runs test programs natively under sanitizers: a safe one must never fail, and a faulty one usually should."""

import argparse
import re
import sys
import tempfile
from pathlib import Path

import analyzer
import native


def header(text: str, name: str) -> list[str]:
    match = re.search(rf"^// {name}: (.*)$", text, re.MULTILINE)
    return match[1].split() if match else []


def first_failure(program: Path, options: list[str], seeds: int, directory: Path) -> str:
    flags = options[options.index("--") + 1 :] if "--" in options else []
    harness = native.Harness(directory, flags)
    harness.link(program, directory / "program", flags)
    may_fail = "--assume-malloc-succeeds" not in options
    runs = (harness.run(directory / "program", range(seed, seed + 1), may_fail) for seed in range(seeds))
    return next((each.cause for each in runs if each.cause), "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[analyzer.ROOT / "tests", analyzer.ROOT / "examples"])
    parser.add_argument("--seeds", type=int, default=40, help="runs of each program")
    arguments = parser.parse_args()
    mislabelled = 0
    for program in sorted(path for folder in arguments.folders for path in folder.rglob("*.c")):
        text = program.read_text(errors="replace")
        verdict, options = header(text, "verdict"), header(text, "options")
        # The sanitizers check the default property of a whole program.
        if verdict not in (["safe"], ["unsafe"]) or {"--property", "--allocator", "--entry"} & set(options):
            continue
        with tempfile.TemporaryDirectory() as directory:
            cause = first_failure(program, options, arguments.seeds, Path(directory))
        if verdict == ["safe"] and cause:
            mislabelled += 1
            print(f"{program}: labelled safe, but {cause}")
        elif verdict == ["unsafe"] and not cause:
            print(f"{program}: note: random inputs did not show the fault")
    print(f"mislabelled: {mislabelled}")
    return int(mislabelled > 0)


if __name__ == "__main__":
    sys.exit(main())
