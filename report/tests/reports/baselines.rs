//! Baselines and suppression comments: they change the exit code, and never the verdict.

use heapwise_outcome::{Finding, Kind, Verdict};
use heapwise_report::{Baseline, Report, ReportOptions};
use serde_json::Value;

use crate::samples::*;

fn report(source: &str, findings: Vec<Finding>, baseline: Option<&Report>) -> Report {
    let baseline = baseline.map(|old| Baseline::parse(&old.sarif()).unwrap());
    let options = ReportOptions { baseline, ..ReportOptions::default() };
    Project::new(source).report_with(vec![outcome("main", findings)], options)
}

fn double_free(line: u32) -> Finding {
    fault(Kind::DoubleFree, at(line, 1))
}

#[test]
fn the_fingerprint_of_version_1_never_changes() {
    let sarif: Value = serde_json::from_str(&report("free(p);", vec![double_free(1)], None).sarif()).unwrap();
    // FNV-1a of "double-free\0list.c\0main\0free(p);\0", computed apart from this crate.
    assert_eq!(sarif["runs"][0]["results"][0]["partialFingerprints"]["heapwiseFinding/v1"], "f3bc722055d44eb7:1");
}

#[test]
fn a_known_finding_may_move_to_another_line_and_checkout() {
    let old = report("free(p);", vec![double_free(1)], None);
    let new = report("int x;\r\n\r\n\tfree( p ); /* again */\r\n", vec![double_free(3)], Some(&old));
    assert_eq!((old.exit_code(), new.exit_code(), new.verdict()), (1, 0, Verdict::Unsafe));
    assert!(new.text().contains("something is wrong (in the baseline)"));
    assert!(new.text().contains("0 new findings, 1 in the baseline\nverdict: unsafe"));
    assert!(new.sarif().contains(r#""baselineState": "unchanged""#));
}

#[test]
fn only_new_findings_decide_the_exit_code() {
    let source = "free(p);\nfree(q);\nfree(p);";
    let old = report(source, vec![double_free(1)], None);
    let exit_code = |added| report(source, vec![double_free(1), added], Some(&old)).exit_code();
    assert_eq!(exit_code(double_free(2)), 1);
    assert_eq!(exit_code(double_free(3)), 1, "a copy of a known line is new");
    assert_eq!(exit_code(fault(Kind::InvalidFree, at(1, 1))), 1);
    assert_eq!(exit_code(alarm(Kind::DoubleFree, at(2, 1))), 3);
    assert_eq!(exit_code(alarm(Kind::BudgetExhausted, at(1, 1))), 3);
}

#[test]
fn an_alarm_that_becomes_a_fault_is_new() {
    let open = || vec![alarm(Kind::DoubleFree, at(1, 1))];
    let (old_alarm, old_fault) = (report("free(p);", open(), None), report("free(p);", vec![double_free(1)], None));
    assert_eq!(report("free(p);", vec![double_free(1)], Some(&old_alarm)).exit_code(), 1);
    assert_eq!(report("free(p);", open(), Some(&old_fault)).exit_code(), 0);
}

#[test]
fn an_entry_may_run_out_of_time_at_another_line() {
    let old = report(SOURCE, vec![alarm(Kind::BudgetExhausted, at(2, 1))], None);
    let new = report(SOURCE, vec![alarm(Kind::BudgetExhausted, at(5, 1))], Some(&old));
    assert_eq!((new.exit_code(), new.verdict()), (0, Verdict::Unknown));
}

#[test]
fn a_baseline_that_cannot_be_used_says_why() {
    let sarif = report("free(p);", vec![double_free(1)], None).sarif();
    let cause = |text: &str| Baseline::parse(text).unwrap_err().to_string();
    assert!(cause("").contains("not valid JSON"));
    assert!(cause(&"[".repeat(100_000)).contains("not valid JSON"));
    assert!(cause(r#"{"version": 1, "findings": []}"#).contains("--format sarif"));
    assert!(cause(&sarif.replace("Heapwise", "Other")).contains("comes from Heapwise"));
    assert!(cause(&sarif.replace("/v1", "/v2")).contains("result 1 has no `heapwiseFinding/v1`"));
    assert!(Baseline::parse(&format!("\u{feff}{}", sarif.replace('\n', "\r\n"))).is_ok());
}

#[test]
fn a_suppressed_finding_is_listed_with_its_reason() {
    let source = "free(p); // heapwise: ignore memory-leak, double-free -- the pool counts references";
    let report = report(source, vec![double_free(1)], None);
    assert_eq!((report.exit_code(), report.verdict()), (0, Verdict::Unsafe));
    for output in [report.text(), report.short(), report.json(), report.sarif(), report.html()] {
        assert!(output.contains("the pool counts references") && output.contains("unsafe"), "{output}");
    }
}

#[test]
fn a_comment_suppresses_only_the_kinds_it_names_on_its_own_line_or_the_next() {
    let suppresses = |source: &str| report(source, vec![double_free(2)], None).exit_code() == 0;
    assert!(suppresses("  /* heapwise: ignore double-free */\r\nfree(p);"));
    assert!(suppresses("\nputc('\"'); free(p); /* old */ /*heapwise:ignore double-free*/"));
    assert!(!suppresses("free(q); // heapwise: ignore double-free\nfree(p);"));
    assert!(!suppresses("\nfree(p);\n// heapwise: ignore double-free"));
    assert!(!suppresses("\nfree(p); // heapwise: ignore"));
    assert!(!suppresses("\nfree(p); // heapwise: ignore memory-leak -- no double-free"));
    assert!(!suppresses("\nfree(p); puts(\"\\\" // heapwise: ignore double-free \");"));
    let spent = vec![alarm(Kind::BudgetExhausted, at(1, 1))];
    assert_eq!(report("f(); // heapwise: ignore budget-exhausted", spent, None).exit_code(), 3);
}
