//! Reports, output files and terminal manners.

use std::process::Stdio;

use crate::support::{DOUBLE_FREE, Folder, HEAPWISE, Run, SAFE};

#[test]
fn every_format_carries_the_finding() {
    let folder = Folder::with(&[("a.c", DOUBLE_FREE)]);
    for (format, expected) in [("text", "free(block);"), ("short", "a.c:5:5:"), ("sarif", "\"startLine\": 5")] {
        let run = folder.shell(&format!("heapwise check a.c --format {format}"));
        assert!(run.expect(1).stdout.contains(expected), "{run:#?}");
    }
}

#[test]
fn a_baseline_passes_the_run_and_keeps_the_verdict() {
    let folder = Folder::with(&[("a.c", DOUBLE_FREE)]);
    folder.shell("heapwise check a.c --format sarif >old.sarif").expect(1);
    assert_eq!(folder.check("a.c --baseline old.sarif").expect(0).json()["verdict"], "unsafe");
}

#[test]
fn outputs_replace_only_their_own_kind() {
    let folder = Folder::with(&[("a.c", DOUBLE_FREE), ("notes.c", "my notes")]);
    for _ in 0..2 {
        folder.check("a.c --html a.html --dot a.dot --reproducer replay.c").expect(1);
    }
    assert!(folder.read("a.html").contains("<html") && folder.read("a.dot").contains("digraph"));
    folder.shell("ln -s a.c link.c").expect(0);
    for (arguments, cause) in [
        ("--reproducer a.c", "it is an input"),
        ("--reproducer link.c", "it is an input"),
        ("replay.c --reproducer replay.c", "it is an input"),
        ("--reproducer notes.c", "the file exists"),
        ("--dot a.html", "the file exists"),
        ("--dot new --html ./new", "names the same file"),
        ("--html absent/a.html", "folder does not exist"),
        ("--html .", "it is a directory"),
    ] {
        folder.check(&format!("a.c {arguments}")).expect_error(cause);
    }
    assert_eq!((folder.read("a.c").as_str(), folder.read("notes.c").as_str()), (DOUBLE_FREE, "my notes"));
}

#[test]
fn without_a_fault_there_is_no_reproducer() {
    let folder = Folder::with(&[("a.c", SAFE)]);
    assert!(folder.check("a.c --reproducer replay.c").expect(0).stderr.contains("no confirmed fault"));
    assert!(!folder.path().join("replay.c").exists());
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let folder = Folder::with(&[("a.c", DOUBLE_FREE)]);
    let on_terminal = "TERM=xterm script --quiet --command 'heapwise check a.c' /dev/null";
    assert!(folder.shell(on_terminal).stdout.contains("\x1b[1m"));
    assert!(!folder.shell(&format!("NO_COLOR=1 {on_terminal}")).stdout.contains("\x1b[1m"));
    assert!(!folder.shell("heapwise check a.c").stdout.contains('\x1b'));
}

#[test]
fn a_closed_pipe_is_no_error_and_a_full_disk_is_one() {
    let folder = Folder::with(&[("a.c", DOUBLE_FREE)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = folder.command(HEAPWISE).args(["check", "a.c"]).stdout(writer).stderr(Stdio::piped()).output();
    assert_eq!(Run::from(output.unwrap()).expect(1).stderr, "");
    folder.check("a.c >/dev/full").expect_error("cannot write the report");
}

#[test]
fn the_command_describes_itself() {
    let folder = Folder::with(&[]);
    for (command, expected) in [
        ("heapwise --version", format!("(LLVM {})", heapwise_llvm::llvm_version()).as_str()),
        ("heapwise check --help", "Examples:"),
        ("heapwise explain", "use-after-free"),
        ("heapwise explain double-free", "free("),
        ("heapwise completions bash", "--reproducer"),
        ("heapwise man . && cat heapwise-check.1", "reproducer"),
    ] {
        assert!(folder.shell(command).expect(0).stdout.contains(expected), "{command}");
    }
}

#[test]
fn each_sarif_result_has_what_code_scanning_needs() {
    let folder = Folder::with(&[("twice.c", crate::support::DOUBLE_FREE)]);
    folder.write_script("slow", "exec sleep 5");
    for (arguments, line) in [("", 5), ("-- -g0", 1), ("--clang ./slow --timeout 0.1", 1)] {
        let sarif = folder.shell(&format!("heapwise check twice.c --format sarif {arguments}")).json();
        let (run, result) = (&sarif["runs"][0], &sarif["runs"][0]["results"][0]);
        let place = &result["locations"][0]["physicalLocation"];
        assert_eq!(
            (&place["artifactLocation"]["uri"], &place["region"]["startLine"]),
            (&"twice.c".into(), &line.into())
        );
        assert!(result["partialFingerprints"]["primaryLocationLineHash"].is_string());
        let rules = run["tool"]["driver"]["rules"].as_array().unwrap();
        let double_free = rules.iter().find(|rule| rule["id"] == "double-free").unwrap();
        assert_eq!(double_free["properties"]["security-severity"], "8.0");
    }
}
