//! The reports, read by the programs that they are written for.
//!
//! These need Chromium, ChromeDriver, Graphviz and the Python packages in `tools/requirements.txt`,
//! so they run only with `--include-ignored`.

use std::path::Path;
use std::process::Command;

use heapwise_ir::Position;
use heapwise_outcome::{Invariant, Kind, Outcome};
use heapwise_report::{Baseline, ReportOptions};

use crate::samples::*;

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Runs a script of `tools/` in a folder that holds these files.
fn check(script: &str, files: &[(&str, String)]) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reports/tools").join(script);
    run(Command::new("python3").arg(script).current_dir(&folder));
}

#[test]
#[ignore = "needs the Python packages in tools/requirements.txt"]
fn sarif_fits_the_schema_and_sarif_tools_reads_it() {
    let project = Project::new(SOURCE);
    let mixed = project.report(vec![mixed_outcome()]).sarif();
    let every_kind = Kind::ALL.iter().flat_map(|&kind| [fault(kind, at(99, 0)), alarm(kind, Position::default())]);
    let options = ReportOptions { baseline: Baseline::parse(&mixed).ok(), ..ReportOptions::default() };
    let every_kind = project.report_with(vec![mixed_outcome(), outcome("other", every_kind.collect())], options);
    let files = [
        ("mixed.sarif", mixed),
        ("every-kind.sarif", every_kind.sarif()),
        ("safe.sarif", project.report(vec![outcome("main", vec![])]).sarif()),
        ("markup.sarif", report_full_of_markup().1.sarif()),
    ];
    check("check_sarif.py", &files);
}

#[test]
#[ignore = "needs Chromium, ChromeDriver and the Python packages in tools/requirements.txt"]
fn the_page_works_in_chromium() {
    const LINES: u32 = 5000;
    let library = Project::new((1..=LINES).map(|line| format!("    p->data = {line};\n")).collect::<String>());
    let state = |line| picture(&["p"], &[&format!("p item next=α1 data=#{line}")], &["list α1"], &[]);
    let invariant = |line| Invariant { is_loop_head: false, ..loop_head(at(line, 5), vec![state(line), list()]) };
    let proved = Outcome {
        proved: (1..=LINES).map(|line| at(line, 8)).collect(),
        invariants: (1..=LINES).map(invariant).collect(),
        ..outcome("main", vec![])
    };
    let tangled = Outcome { invariants: vec![loop_head(at(3, 5), tangles(30))], ..outcome("main", vec![]) };
    let files = [
        ("tangles.html", Project::new(SOURCE).report(vec![tangled]).html()),
        ("mixed.html", Project::new(SOURCE).report(vec![mixed_outcome()]).html()),
        ("no-source.html", Project::new("").report(vec![mixed_outcome()]).html()),
        ("empty.html", Project::new("").report(vec![]).html()),
        ("markup.html", report_full_of_markup().1.html()),
        ("library.html", library.report(vec![proved]).html()),
    ];
    check("check_page.py", &files);
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_graphs_and_keeps_markup_as_text() {
    let project = Project::new(SOURCE);
    let drawn = |dot: String| {
        let path = project.folder.path().join("heap.dot");
        std::fs::write(&path, dot).unwrap();
        run(Command::new("dot").arg("-Tsvg").arg(path))
    };
    let svg = drawn(project.report(vec![mixed_outcome()]).dot());
    assert_eq!(svg.matches(r#"class="cluster""#).count(), gallery().len() + 3);
    let svg = drawn(report_full_of_markup().1.dot());
    assert!(svg.contains(r"&gt;&amp;amp;\N&quot;{0}"), "{svg}");
}
