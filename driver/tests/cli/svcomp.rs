//! SV-COMP's task and property files, directly and through the real BenchExec.

use crate::support::{DOUBLE_FREE, Folder};

const MEMSAFETY: &str = "\
CHECK( init(main()), LTL(G valid-free) )
CHECK( init(main()), LTL(G valid-deref) )
CHECK( init(main()), LTL(G valid-memtrack) )
";

/// Reaches the error only with 64-bit pointers, leaks, and does not check its allocation.
const WIDTH: &str = "\
void *malloc(__SIZE_TYPE__);
void reach_error(void);
int main(void) {
    *(char *)malloc(1) = 0;
    if (sizeof(void *) == 8) reach_error();
}
";

fn task(input: &str, data_model: &str, properties: &[(&str, bool)]) -> String {
    let entry =
        |(name, holds): &(&str, bool)| format!("  - property_file: ../{name}.prp\n    expected_verdict: {holds}\n");
    let properties: String = properties.iter().map(entry).collect();
    format!(
        "format_version: '2.0'\ninput_files: {input}\nproperties:\n{properties}options:\n  language: C\n  data_model: {data_model}\n"
    )
}

fn suite() -> Folder {
    Folder::with(&[
        ("valid-memsafety.prp", MEMSAFETY),
        ("unreach-call.prp", "CHECK( init(main()), LTL(G ! call(reach_error())) )\n"),
        ("termination.prp", "CHECK( init(main()), LTL(F end) )\n"),
        ("c/width.c", WIDTH),
        ("c/twice.c", DOUBLE_FREE),
        (
            "c/narrow.yml",
            &task("width.c", "ILP32", &[("termination", true), ("unreach-call", true), ("valid-memsafety", false)]),
        ),
        ("c/wide.yml", &task("['wid*.c']", "LP64", &[("unreach-call", false)])),
        ("c/twice.yml", &task("twice.c", "LP64", &[("valid-memsafety", false)])),
    ])
}

#[test]
fn a_task_gives_inputs_property_and_data_model() {
    let folder = suite();
    assert!(folder.check("c/narrow.yml").expect(0).stderr.contains("checking unreach-call"));
    folder.check("c/wide.yml").expect_fault("assertion-failure", 5);
    assert_eq!(
        folder.check("c/narrow.yml --property valid-memsafety.prp").expect(1).json()["findings"][0]["kind"],
        "memory-leak"
    );
}

#[test]
fn broken_tasks() {
    let folder = suite();
    folder.check("c/twice.c --property termination.prp").expect_error("not supported");
    folder.check("c/twice.c c/twice.yml").expect_error("the only input");
    for (text, cause) in [
        (task("twice.c", "LP128", &[("unreach-call", true)]), "data_model is LP128"),
        (task("twice.c", "LP64", &[("termination", true)]), "not supported"),
        (task("twice.c", "LP64", &[("absent", true), ("unreach-call", true)]), "absent.prp"),
        (task("absent.c", "LP64", &[("unreach-call", true)]), "absent.c"),
        (task("twice.c", "LP64", &[("unreach-call", true)]).replace("2.0", "3.0"), "format_version"),
        ("format_version: '2.0'".into(), "input_files"),
        ("format_version: [".into(), "line"),
    ] {
        folder.write("c/bad.yml", text);
        folder.check("c/bad.yml").expect_error(cause);
    }
}

#[test]
fn benchexec_runs_the_tasks() {
    let folder = suite();
    let run_of =
        |name: &str| format!("<rundefinition name='{name}'><propertyfile>{name}.prp</propertyfile></rundefinition>");
    let (safety, reach) = (run_of("valid-memsafety"), run_of("unreach-call"));
    folder.write(
        "all.xml",
        format!(
            "<benchmark tool='svcomp.heapwise'>{safety}{reach}<tasks><include>c/*.yml</include></tasks></benchmark>"
        ),
    );
    let run = folder.shell("PYTHONPATH=$REPOSITORY/scripts benchexec --no-container --walltimelimit 60s all.xml");
    let words: Vec<_> = run.expect(0).stdout.split_whitespace().collect();
    for expected in [
        "narrow.yml false(valid-memtrack)",
        "twice.yml false(valid-free)",
        "narrow.yml true",
        "wide.yml false(unreach-call)",
    ] {
        assert!(words.join(" ").contains(expected), "no {expected:?} in {run:#?}");
    }
}

#[test]
fn the_script_tabulates_a_folder_and_fails_on_a_wrong_verdict() {
    let folder = suite();
    let total = |status| {
        let run = folder.shell("$REPOSITORY/scripts/run-tasks --heapwise heapwise c");
        let line = run.expect(status).stdout.lines().find(|line| line.starts_with("total")).unwrap();
        line.split_whitespace().skip(1).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(total(0), "4 1 3 0 0 0");
    folder.write("c/twice.yml", task("twice.c", "LP64", &[("valid-memsafety", true)]));
    assert_eq!(total(1), "4 1 2 0 1 0");
}
