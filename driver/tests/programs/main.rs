//! Runs the binary on the C programs in `tests/` and `examples/`, and on generated ones. See docs/testing.md.

mod expectations;
mod libc;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Failed, Trial};
use serde::Deserialize;

const HEAPWISE: &str = env!("CARGO_BIN_EXE_heapwise");
const SECONDS_FOR_PROVER: &str = "0.5";
const GENERATED_PROGRAMS: &str = "12";

#[derive(Deserialize)]
struct Report {
    verdict: String,
    findings: Vec<Finding>,
}

#[derive(Deserialize)]
struct Finding {
    kind: String,
    confirmed: bool,
    file: Option<PathBuf>,
    line: usize,
    message: String,
}

fn main() -> ExitCode {
    let mut trials = vec![Trial::test("generated", compare_generated_programs)];
    for program in ["tests", "examples"].iter().flat_map(|folder| programs_in(&root().join(folder))) {
        let name = program.strip_prefix(root()).expect("found below the root").display().to_string();
        if name.starts_with("tests/libc/") {
            for width in ["-m64", "-m32"] {
                let program = program.clone();
                trials.push(Trial::test(format!("{name} {width}"), move || libc::compare(&program, width)));
            }
        } else {
            trials.push(Trial::test(name, move || expectations::check(&program)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the crate lies in the workspace")
}

fn programs_in(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return path.extension().filter(|extension| *extension == "c").map(|_| path.to_owned()).into_iter().collect();
    }
    let entries = path.read_dir().expect("a readable folder").map(|entry| entry.expect("a readable entry").path());
    let mut programs: Vec<PathBuf> = entries.flat_map(|entry| programs_in(&entry)).collect();
    programs.sort();
    programs
}

fn analyse(program: &Path, options: &[&str]) -> Result<Report, Failed> {
    analyse_within("30", program, options)
}

fn analyse_within(seconds: &str, program: &Path, options: &[&str]) -> Result<Report, Failed> {
    run(program, &["--timeout", seconds, "--check-invariants"], options)
}

/// The search may find a fault before the attempt that would wrongly prove the program gets its turn.
fn proves_alone(program: &Path, options: &[&str]) -> Result<bool, Failed> {
    Ok(run(program, &["--timeout", SECONDS_FOR_PROVER, "--prover-only"], options)?.verdict == "safe")
}

/// Runs in the program's folder, so that options can name files beside it.
fn run(program: &Path, mode: &[&str], options: &[&str]) -> Result<Report, Failed> {
    let output = Command::new(HEAPWISE)
        .current_dir(program.parent().expect("a file in a folder"))
        .args(["check", "--format", "json"])
        .args(mode)
        .arg(program)
        .args(options)
        .output()?;
    let failure = || format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr));
    let report: Report = serde_json::from_slice(&output.stdout).map_err(|_| failure())?;
    match (report.verdict.as_str(), output.status.code()) {
        ("safe", Some(0)) | ("unsafe", Some(1)) | ("unknown", Some(3)) => Ok(report),
        _ => Err(failure().into()),
    }
}

/// The standard output of a command that must succeed.
fn output_of(command: &mut Command) -> Result<Vec<u8>, Failed> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        let [out, error] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        return Err(format!("{command:?}: {}\n{out}{error}", output.status).into());
    }
    Ok(output.stdout)
}

fn compare_generated_programs() -> Result<(), Failed> {
    let script = root().join("scripts/testing/differential.py");
    let options = ["--heapwise", HEAPWISE, "--count", GENERATED_PROGRAMS, "--timeout", "1"];
    output_of(Command::new("python3").arg(script).args(options)).map(drop)
}
