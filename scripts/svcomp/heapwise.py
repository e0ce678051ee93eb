"""The BenchExec tool-info module: with `scripts/` on PYTHONPATH, a benchmark names it as `svcomp.heapwise`."""

import json
from typing import Any

from benchexec import result
from benchexec.tools.template import BaseTool2, UnsupportedFeatureException

FLAG_OF_DATA_MODEL = {"ILP32": "-m32", "LP64": "-m64"}
RESULT_OF_PROPERTY = {
    "unreach-call": result.RESULT_FALSE_REACH,
    "no-overflow": result.RESULT_FALSE_OVERFLOW,
    "valid-memcleanup": result.RESULT_FALSE_MEMCLEANUP,
}
# Every other violation of memory safety is an invalid access.
RESULT_OF_KIND = {
    "double-free": result.RESULT_FALSE_FREE,
    "invalid-free": result.RESULT_FALSE_FREE,
    "memory-leak": result.RESULT_FALSE_MEMTRACK,
}
# Heapwise ends a little before BenchExec would kill it, so that it can say what it knows.
SHARE_OF_LIMIT = 0.9


class Tool(BaseTool2):
    """Heapwise, a shape-numeric analyzer for C."""

    def name(self) -> str:
        return "Heapwise"

    def executable(self, tool_locator: Any) -> str:
        return str(tool_locator.find_executable("heapwise"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="heapwise"))  # type: ignore[no-untyped-call]

    def cmdline(self, executable: str, options: list[str], task: Any, rlimits: Any) -> list[str]:
        split = options.index("--") if "--" in options else len(options)
        given = {option.partition("=")[0] for option in options[:split]}
        seconds = min((limit for limit in (rlimits.cputime, rlimits.walltime) if limit), default=None)
        defaults = {
            "--property": task.property_file,
            "--timeout": seconds and f"{seconds * SHARE_OF_LIMIT:g}",
            "--memory-limit": rlimits.memory and f"{int(rlimits.memory * SHARE_OF_LIMIT) >> 10}K",
        }
        command = [executable, "check", "--format=json", *options[:split]]
        command += [f"{name}={value}" for name, value in defaults.items() if value and name not in given]
        if "--assume-malloc-succeeds" not in given:
            command.append("--assume-malloc-succeeds")
        return [*command, *task.input_files, "--", *data_model_flags(task.options), *options[split + 1 :]]

    def determine_result(self, run: Any) -> str:
        report = find_report(run.output.text)
        if report is None:
            return str(result.RESULT_ERROR)
        if report["verdict"] == "safe":
            return str(result.RESULT_TRUE_PROP)
        if report["verdict"] != "unsafe":
            return str(result.RESULT_UNKNOWN)
        if report["property"] == "valid-memsafety":
            kind = next(finding["kind"] for finding in report["findings"] if finding["confirmed"])
            return str(RESULT_OF_KIND.get(kind, result.RESULT_FALSE_DEREF))
        return str(RESULT_OF_PROPERTY.get(report["property"], result.RESULT_FALSE_PROP))


def data_model_flags(task_options: dict[str, str] | None) -> list[str]:
    data_model = (task_options or {}).get("data_model")
    if data_model is None:
        return []
    if data_model not in FLAG_OF_DATA_MODEL:
        raise UnsupportedFeatureException(f"Heapwise does not know the data model {data_model}")
    return [FLAG_OF_DATA_MODEL[data_model]]


def find_report(output: str) -> dict[str, Any] | None:
    """The JSON report in a log that holds standard error too."""
    start = f"\n{output}".find("\n{")
    try:
        report: dict[str, Any] = json.JSONDecoder().raw_decode(output, max(start, 0))[0]
    except ValueError:
        return None
    return report if start >= 0 and "verdict" in report else None
