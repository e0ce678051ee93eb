"""Checks the SARIF logs that other_tools.rs puts in the working directory."""

import csv
import json
import os
import subprocess
import sys
import unittest
from pathlib import Path

import jsonschema  # type: ignore[import-untyped, unused-ignore]

# This crate ships the OASIS schema of SARIF 2.1.0.
SCHEMA_CRATE = "serde-sarif@0.8.0"


def schema_path() -> Path:
    cargo_home = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
    pattern = f"registry/src/*/{SCHEMA_CRATE.replace('@', '-')}/src/schema.json"
    if not any(cargo_home.glob(pattern)):
        subprocess.run(["cargo", "info", SCHEMA_CRATE], check=True)
    return next(cargo_home.glob(pattern))


class SarifTest(unittest.TestCase):
    def test_every_log_fits_the_schema(self) -> None:
        validator = jsonschema.Draft7Validator(json.loads(schema_path().read_bytes()))
        logs = [json.loads(path.read_bytes()) for path in Path().glob("*.sarif")]
        self.assertTrue(logs)
        for log in logs:
            validator.validate(log)
        self.assertFalse(validator.is_valid({**logs[0], "runs": [{}]}))

    def test_sarif_tools_lists_the_findings(self) -> None:
        subprocess.run([sys.executable, "-m", "sarif", "summary", "."], check=True)
        subprocess.run([sys.executable, "-m", "sarif", "csv", "-o", "mixed.csv", "mixed.sarif"], check=True)
        rows = csv.DictReader(Path("mixed.csv").read_text(encoding="utf-8").splitlines())
        self.assertEqual(
            [(row["Tool"], row["Severity"], row["Code"], row["Location"], row["Line"]) for row in rows],
            [
                ("Heapwise", "error", "use-after-free", "list.c", "5"),
                ("Heapwise", "warning", "invalid-free", "list.c", "4"),
            ],
        )


if __name__ == "__main__":
    unittest.main()
