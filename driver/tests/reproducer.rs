//! Each program in `reproducer/` is searched for faults, then built with its reproducer and run natively.
//!
//! Comments in a program say what is expected: `fault: KIND` on each faulty line, `native: TEXT` for what the native
//! run prints, `caveat: TEXT` for what the reproducer admits, and `options: ...`. A program without a `fault` must not
//! be refuted. `CC` names the compiler.

use std::path::Path;
use std::process::{Command, ExitCode, Output};

use libtest_mimic::{Arguments, Trial};
use serde_json::Value;

fn main() -> ExitCode {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reproducer");
    let mut programs: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    programs.sort();
    let trials = programs.into_iter().map(|program| {
        Trial::test(program.file_stem().unwrap().to_string_lossy().into_owned(), move || {
            check(&program);
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

/// The text of each `// key: text` comment, with its line.
fn expectations<'a>(source: &'a str, key: &str) -> Vec<(u64, &'a str)> {
    let marker = format!("// {key}: ");
    (1..).zip(source.lines()).filter_map(|(number, line)| Some((number, line.split_once(&marker)?.1))).collect()
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

fn check(program: &Path) {
    let source = std::fs::read_to_string(program).unwrap();
    let expected = expectations(&source, "fault");
    let scratch = tempfile::tempdir().unwrap();
    let reproducer = scratch.path().join("reproducer.c");
    let mut heapwise = Command::new(env!("CARGO_BIN_EXE_heapwise"));
    heapwise.args(["check", "--format", "json", "--timeout", if expected.is_empty() { "2" } else { "120" }]);
    heapwise.arg("--reproducer").arg(&reproducer).arg(program);
    heapwise.args(expectations(&source, "options").iter().flat_map(|(_, options)| options.split(' ')));
    let output = heapwise.output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", errors(&output)));

    let confirmed = report["findings"].as_array().unwrap().iter().filter(|finding| finding["confirmed"] == true);
    let found: Vec<_> = confirmed.map(|it| (it["line"].as_u64().unwrap(), it["kind"].as_str().unwrap())).collect();
    assert_eq!(found, expected);
    if !expected.is_empty() {
        run_natively(program, &source, &reproducer);
    }
}

fn run_natively(program: &Path, source: &str, reproducer: &Path) {
    let text = std::fs::read_to_string(reproducer).unwrap();
    match expectations(source, "caveat")[..] {
        [(_, caveat)] => assert!(text.contains(caveat), "{text}"),
        _ => assert!(!text.contains("cannot set"), "{text}"),
    }

    // With the flags that the reproducer itself advises.
    let advice = text.lines().find(|line| line.contains("PROGRAM.c")).unwrap();
    let executable = reproducer.with_extension("out");
    let mut compiler = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    compiler.args(advice.split(' ').filter(|word| word.starts_with('-'))).arg(program).arg(reproducer);
    let built = compiler.args(["-Wall", "-o"]).arg(&executable).output().unwrap();
    assert!(built.status.success() && !errors(&built).contains("reproducer.c:"), "{}", errors(&built));

    let printed = errors(&Command::new(&executable).env("ASAN_OPTIONS", "symbolize=0").output().unwrap());
    assert!(printed.contains(expectations(source, "native")[0].1), "{printed}");
}
