#!/usr/bin/env python3
"""Checks integer semantics on Csmith's programs, whose checksum a native run supplies."""

import argparse
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import analyzer
import campaign
import native

FLAGS = ["-w", "-fwrapv", "-I/usr/include/csmith"]
# In place of Csmith's CRC, whose table would take most of each run.
PRELUDE = """#include <float.h>
#include <math.h>
#include "random_inc.h"
void reach_error(void);
static uint64_t crc32_context;
#define crc32_gentab()
#define transparent_crc(value, name, flag) (crc32_context = 31 * crc32_context + (uint64_t)(value))
"""
SHAPE = ["--no-argc", "--max-funcs", "3", "--max-block-depth", "3", "--max-array-dim", "2"]
SHAPE += ["--max-array-len-per-dim", "4"]
LAST_CALL = "platform_main_end(crc32_context ^ 0xFFFFFFFFUL, print_hash_value);"


def trial(heapwise: analyzer.Analyzer, seed: int, directory: Path) -> campaign.Trial:
    command = ["csmith", "--seed", str(seed), *SHAPE]
    text = subprocess.run(command, cwd=directory, capture_output=True, text=True, check=True).stdout
    flags = [*FLAGS, "-m32"] if seed % 4 == 3 else FLAGS

    def variant(name: str, ending: str) -> Path:
        path = directory / f"{name}.c"
        path.write_text(text.replace('#include "csmith.h"', PRELUDE).replace(LAST_CALL, ending))
        return path

    printing = variant("printing", 'printf("%llu", (unsigned long long)crc32_context);')
    native.compile_c([printing, "-o", directory / "printing"], flags)
    result = native.run(directory / "printing", {}, seconds=0.5)
    if result is None or result.returncode != 0:
        return campaign.Trial("does not end natively", "skipped")

    # Even seeds must not be refuted, and odd ones must not be proved.
    is_reachable = seed % 2 == 1
    test = f"if (crc32_context {'==' if is_reachable else '!='} {result.stdout}ULL) reach_error();"
    report = heapwise.check(["--property", "unreach-call", variant("program", test), "--", *flags])
    is_wrong = report.verdict in ("error", "safe" if is_reachable else "unsafe")
    group = "error is reachable" if is_reachable else "error is unreachable"
    return campaign.Trial(group, report.verdict, [f"{group}, but {report.summary()}"] if is_wrong else [])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    analyzer.add_arguments(parser, timeout=2)
    campaign.add_arguments(parser, count=200)
    arguments = parser.parse_args()
    if not shutil.which("csmith"):
        parser.error("csmith is missing: install the packages csmith, libcsmith-dev and gcc-multilib")
    return campaign.run(arguments, partial(trial, analyzer.from_arguments(parser, arguments)))


if __name__ == "__main__":
    sys.exit(main())
