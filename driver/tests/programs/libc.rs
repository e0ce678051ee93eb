//! Compares the library models with the native C library, as `tests/libc/observe.h` describes.

use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

use crate::{analyse, output_of};

/// Without built-ins, no compiler can answer in the library's place.
const FLAGS: [&str; 2] = ["-w", "-fno-builtin"];

pub fn compare(program: &Path, width: &str) -> Result<(), Failed> {
    let directory = tempfile::tempdir()?;
    let (binary, values) = (directory.path().join("native"), directory.path().join("values.h"));
    output_of(Command::new("cc").args(FLAGS).arg(width).arg(program).arg("-o").arg(&binary))?;
    std::fs::write(&values, output_of(&mut Command::new(binary))?)?;

    let definition = format!("-DEXPECTED=\"{}\"", values.display());
    let report = analyse(program, &[&["--assume-malloc-succeeds", "--", width, &definition], &FLAGS[..]].concat())?;
    let confirmed: Vec<_> = report.findings.iter().filter(|finding| finding.confirmed).collect();
    match confirmed[..] {
        [only] if only.message.contains("every observation agreed") => Ok(()),
        [] => Err("the interpreter did not reach the end".into()),
        [first, ..] => Err(format!("line {}: {}", first.line, first.message).into()),
    }
}
