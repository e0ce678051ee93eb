"""The sources of a project at some commit, from a clone that is never written to."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from measuring import Command, Row, words

COLUMNS = ["repository", "files", "flags"]


@dataclass(frozen=True)
class Sources:
    files: list[Path]
    flags: list[str]

    def as_library(self) -> Command:
        return ["--library", *self.files, "--", *self.flags]


@contextmanager
def unpacked(pattern: str, row: Row, commit: str) -> Iterator[Sources]:
    """`pattern` is the path of each clone, with `{owner}` and `{name}` in it."""
    owner, _, name = row["repository"].partition("/")
    clone = Path(pattern.replace("{owner}", owner).replace("{name}", name)).expanduser()
    archive = subprocess.run(
        ["git", "-C", clone, "archive", "--end-of-options", commit], capture_output=True, check=False
    )
    if archive.returncode:
        raise SystemExit(f"error: {clone} is no clone of {row['repository']} with {commit}: see --clones")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        flags = [f"-I{Path(folder, flag[2:])}" if flag.startswith("-I") else flag for flag in words(row["flags"])]
        yield Sources([Path(folder, file) for file in words(row["files"])], flags)
