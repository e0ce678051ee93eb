//! The example in each `heapwise explain KIND` gives that kind, on the line that it marks.

use std::process::Command;

use serde_json::Value;

/// What is wrong with the example of this kind, if anything.
fn complaint(kind: &str) -> Option<String> {
    let text = heapwise_report::explain(kind).unwrap();
    let (_, example) = text.split_once("Example, for `heapwise ").unwrap();
    let (arguments, rest) = example.split_once("`:\n\n").unwrap();
    let source: Vec<&str> = rest.lines().take_while(|line| line.is_empty() || line.starts_with("    ")).collect();
    let marked_line = source.iter().position(|line| line.ends_with("/* here */")).map(|index| index + 1);

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("example.c"), source.join("\n")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_heapwise"));
    let output = command.args(arguments.split(' ')).args(["--format", "json"]).current_dir(&folder).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{kind}: {output:?}"));

    let first = &report["findings"][0];
    let is_fault = !["unsupported", "budget-exhausted"].contains(&kind);
    let is_right =
        first["kind"] == kind && first["confirmed"] == is_fault && marked_line.is_none_or(|line| first["line"] == line);
    (!is_right).then(|| format!("{kind}: got {} on line {}: {}", first["kind"], first["line"], first["message"]))
}

#[test]
fn each_example_gives_its_kind() {
    let complaints: Vec<String> = heapwise_report::kinds().filter_map(|(kind, _)| complaint(kind)).collect();
    assert!(complaints.is_empty(), "{complaints:#?}");
}
