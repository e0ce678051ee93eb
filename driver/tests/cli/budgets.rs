//! A run that is cut short still ends with a report.

use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process, test_kill_process};

use crate::support::{Folder, HEAPWISE, Run, SAFE};

/// A folder whose `./stuck` is a compiler that says who it is through the pipe `started`, and then never ends.
fn with_stuck_compiler() -> Folder {
    let folder = Folder::with(&[("a.c", SAFE)]);
    folder.shell("mkfifo started").expect(0);
    folder.write_script("stuck", "echo $$ >started; exec sleep 600");
    folder
}

#[test]
fn the_timeout_holds_while_the_compiler_hangs() {
    with_stuck_compiler().check("a.c --clang ./stuck --timeout 0.2").expect_stop("time ran out");
}

#[test]
fn an_interrupt_gives_a_report_and_ends_the_compiler() {
    let folder = with_stuck_compiler();
    let arguments = ["check", "--format=json", "--clang=./stuck", "a.c"];
    let heapwise = folder.command(HEAPWISE).args(arguments).stdout(Stdio::piped()).spawn().unwrap();
    let compiler = Pid::from_raw(folder.read("started").trim().parse().unwrap()).unwrap();
    kill_process(Pid::from_child(&heapwise), Signal::INT).unwrap();
    Run::from(heapwise.wait_with_output().unwrap()).expect_stop("interrupted");

    let state = || std::fs::read_to_string(format!("/proc/{}/stat", compiler.as_raw_nonzero())).unwrap_or_default();
    let is_gone = |_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        test_kill_process(compiler).is_err() || state().contains(") Z ")
    };
    assert!((0..1000).any(is_gone));
}

#[test]
fn the_memory_limit_gives_a_report() {
    Folder::with(&[("a.c", SAFE)]).check("a.c --memory-limit 100K").expect_stop("memory limit");
}

#[test]
fn progress_shows_only_on_a_terminal() {
    let folder = with_stuck_compiler();
    let command = "heapwise check a.c --clang ./stuck --timeout 1.5";
    let run = folder
        .shell(&format!("{command} >/dev/null & TERM=xterm script --quiet --command '{command}' /dev/null; wait"));
    assert!(run.stdout.contains("[1 s] compiling"), "{run:#?}");
    assert_eq!(run.stderr, "");
}
