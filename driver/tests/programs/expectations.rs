//! Holds a program to what its comments expect.

use std::collections::BTreeSet;
use std::path::Path;

use libtest_mimic::Failed;

use crate::{Finding, Report, analyse, analyse_within, proves_alone};

pub fn check(program: &Path) -> Result<(), Failed> {
    let text = std::fs::read_to_string(program)?;
    let header = |name: &str| text.lines().find_map(|line| line.strip_prefix("// ")?.strip_prefix(name));
    let verdict = header("verdict: ").ok_or("the program has no `// verdict:` line")?;
    let options: Vec<&str> = header("options: ").unwrap_or_default().split_whitespace().collect();
    let (expected, allowed) = (marks(&text, "// expect: "), marks(&text, "// allow: "));
    if expected.is_empty() != (verdict == "safe") {
        return Err("a program needs an `// expect:` comment exactly if it is not safe".into());
    }

    if verdict == "unsafe" && proves_alone(program, &options)? {
        return Err("without the search, the prover calls this faulty program safe".into());
    }
    // An alarm that stays open keeps the search going for long after the prover is done.
    let is_final = |report: &Report| report.findings.iter().all(|finding| finding.kind != "budget-exhausted");
    let quick = (verdict == "unknown").then(|| analyse_within("1.5", program, &options)).transpose()?;
    let has_all = |report: &Report| report.findings.len() == expected.len();
    let report = quick.filter(|it| is_final(it) && has_all(it)).map_or_else(|| analyse(program, &options), Ok)?;
    // Open alarms beside a confirmed fault come and go with the prover's precision.
    let counts = |finding: &&Finding| finding.confirmed || verdict != "unsafe";
    let place = |finding: &Finding| {
        let is_here = finding.file.as_deref().and_then(Path::file_name) == program.file_name();
        (if is_here { finding.line } else { 0 }, finding.kind.clone())
    };
    let found: BTreeSet<_> = report.findings.iter().filter(counts).map(place).collect();
    if report.verdict == verdict && expected.is_subset(&found) && (&found - &expected).is_subset(&allowed) {
        return Ok(());
    }
    let mut message = format!("expected {verdict} with {expected:?}, but it is {}", report.verdict);
    for finding in &report.findings {
        let (line, kind) = place(finding);
        let state = if finding.confirmed { "confirmed" } else { "open" };
        message += &format!("\n  line {line}: {state} {kind}: {}", finding.message);
    }
    Err(message.into())
}

/// The lines that carry this comment, each with the kinds that it lists.
fn marks(text: &str, comment: &str) -> BTreeSet<(usize, String)> {
    let lists = (1..).zip(text.lines()).filter_map(|(number, line)| Some((number, line.split_once(comment)?.1)));
    lists.flat_map(|(number, kinds)| kinds.split(", ").map(move |kind| (number, kind.to_owned()))).collect()
}
