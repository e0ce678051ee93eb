#!/usr/bin/env python3
"""Counts how many of the C library's symbols that some ELF files import have a model, and lists the others."""

import argparse
import subprocess
from collections import Counter
from pathlib import Path

# The linker's start-up files import these, and no source does.
OF_START_UP = {"__cxa_finalize", "__libc_start_main"}


def imports(path: Path) -> set[str]:
    """The symbols that a file takes from glibc; none if it is no ELF file."""
    listing = subprocess.run(["nm", "-D", "--undefined-only", "--", path], capture_output=True, text=True, check=False)
    return {line.split()[-1].split("@")[0] for line in listing.stdout.splitlines() if "@GLIBC" in line} - OF_START_UP


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="executables and shared libraries")
    parser.add_argument("--heapwise", default="target/release/heapwise")
    args = parser.parse_args()
    modelled = set(subprocess.check_output([args.heapwise, "models"], text=True).split())
    users = Counter(name for path in args.files if path.is_file() for name in imports(path))
    if not users:
        parser.error("these files import nothing from glibc")
    missing = sorted(users.keys() - modelled, key=lambda name: (-users[name], name))
    covered = len(users) - len(missing)
    print(f"{covered} of {len(users)} symbols have a model ({100 * covered / len(users):.0f}%)")
    for name in missing:
        print(f"{users[name]:4} {name}")


if __name__ == "__main__":
    main()
