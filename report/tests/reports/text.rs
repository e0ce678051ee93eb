//! The reports for a terminal.

use std::time::Duration;

use heapwise_ir::Position;
use heapwise_outcome::{Finding, Invariant, Kind, Outcome, Phase};
use heapwise_report::ReportOptions;

use crate::samples::*;

fn text_of(source: impl AsRef<[u8]>, finding: Finding) -> String {
    let project = Project::new(source);
    project.plain(&project.report(vec![outcome("main", vec![finding])]).text())
}

#[test]
fn a_fault_is_told_with_its_source_and_its_story() {
    let project = Project::new(SOURCE);
    let expected = include_str!("fault.txt");
    assert_eq!(project.plain(&project.report(vec![mixed_outcome()]).text()), expected);
}

#[test]
fn the_short_form_has_one_line_for_each_finding() {
    let project = Project::new(SOURCE);
    let expected = "\
list.c:5:22: error: `list` is read after it was freed [use-after-free]
list.c:4:9: warning: something may be wrong [invalid-free]
assumption: allocation succeeds
verdict: unsafe (1 confirmed fault, 1 open alarm)
";
    assert_eq!(project.plain(&project.report(vec![mixed_outcome()]).short()), expected);
}

#[test]
fn encodings_and_line_endings_change_nothing() {
    let expected = text_of("int a;\n/* é */ free(p);\n", alarm(Kind::DoubleFree, at(2, 10)));
    assert!(expected.contains("2 | /* é */ free(p);\n  |         ^^^^ in `main`"), "{expected}");
    let variants: [(&[u8], u32); 4] = [
        (b"int a;\n/* \xe9 */ free(p);\n", 9),
        (b"int a;\r\n/* \xc3\xa9 */ free(p);\r\n", 10),
        (b"int a;\r/* \xc3\xa9 */ free(p);", 10),
        (b"\xef\xbb\xbfint a;\n/* \xc3\xa9 */ free(p);\n", 10),
    ];
    for (source, column) in variants {
        assert_eq!(text_of(source, alarm(Kind::DoubleFree, at(2, column))), expected);
    }
}

#[test]
fn the_caret_finds_its_token_after_a_byte_order_mark_or_a_tab() {
    let text = text_of("\u{feff}x; free(p);", alarm(Kind::DoubleFree, at(1, 7)));
    assert!(text.contains("1 | x; free(p);\n  |    ^^^^"), "{text}");
    let text = text_of("\t\tfree(p);", alarm(Kind::DoubleFree, at(1, 3)));
    assert!(text.contains("1 |         free(p);\n  |         ^^^^"), "{text}");
}

#[test]
fn any_position_in_any_line_renders() {
    let source = format!("\n \t\né漢\u{301}字;\n{}\n\0x", "long_漢 ".repeat(80));
    let project = Project::new(source);
    for line in 0..8 {
        for column in (0..12).chain([300, 301, 719, u32::MAX]) {
            let notes = vec![note(at(4, 500), "far"), note(at(1, 0), "empty")];
            let report = project
                .report(vec![outcome("main", vec![Finding { notes, ..alarm(Kind::DoubleFree, at(line, column)) }])]);
            assert!(report.text().contains("far"));
        }
    }
}

#[test]
fn a_finding_without_source_or_position_says_what_it_can() {
    let mut project = Project::new("");
    for unreadable in [project.folder.path().join("gone.c"), project.folder.path().to_owned()] {
        project.program.files = vec![unreadable.clone()];
        let finding = Finding { notes: vec![note(at(3, 1), "freed here")], ..alarm(Kind::DoubleFree, at(9, 5)) };
        let text = project.report(vec![outcome("main", vec![finding])]).text();
        assert!(text.contains(&format!("--> {}:9:5", unreadable.display())), "{text}");
        assert!(text.contains(":3:1: freed here"), "{text}");
    }
    let text = text_of(SOURCE, alarm(Kind::DoubleFree, Position::default()));
    assert!(text.contains("in `main`, at an unknown line"), "{text}");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let (_project, report) = report_full_of_markup();
    for output in [report.text(), report.short(), report.json(), report.sarif(), report.dot()] {
        let is_dangerous = |character: char| character.is_control() && character != '\n' || character == '\u{202e}';
        assert!(output.contains("onerror") && !output.contains(is_dangerous), "{output:?}");
    }
    assert_eq!(report.short().lines().count(), 7);
}

#[test]
fn colour_is_used_only_on_request() {
    let project = Project::new(SOURCE);
    let options = ReportOptions { colour: true, ..ReportOptions::default() };
    assert!(project.report_with(vec![mixed_outcome()], options).text().contains("\x1b["));
    assert!(!project.report(vec![mixed_outcome()]).text().contains('\x1b'));
}

#[test]
fn several_entries_get_a_line_each_and_share_their_findings() {
    let project = Project::new(SOURCE);
    let shared = || vec![alarm(Kind::InvalidFree, at(4, 9))];
    let length = Outcome { precondition: Some("list(head)".into()), ..outcome("length", vec![]) };
    let text =
        project.plain(&project.report(vec![length, outcome("pop", shared()), outcome("clear", shared())]).text());
    assert_eq!(text.matches("warning[invalid-free]").count(), 1);
    let expected = "\
  = note: reached from `pop`, `clear`

safe     length  proved, given list(head)
unknown  pop     invalid-free at list.c:4:9: something may be wrong
unknown  clear   invalid-free at list.c:4:9: something may be wrong

3 functions: 1 proved, 0 with a fault, 2 unknown
verdict: unknown (1 open alarm, neither proved nor refuted)
";
    assert!(text.ends_with(expected), "{text}");
}

#[test]
fn a_proof_under_a_precondition_says_so() {
    let proved = Outcome { precondition: Some("list(head)".into()), ..outcome("length", vec![]) };
    let text = Project::new(SOURCE).report(vec![proved]).text();
    assert!(
        text.starts_with("precondition of length:\n  list(head)\n\nverdict: safe (given what is assumed"),
        "{text}"
    );
}

#[test]
fn a_long_story_keeps_its_start_and_its_end() {
    let mut finding = use_after_free();
    let steps = &mut finding.execution.as_mut().unwrap().steps;
    steps.splice(1..1, vec![[steps[2].clone(), steps[0].clone()]; 500].concat());
    let text = text_of(SOURCE, finding);
    assert!(text.contains("allocates a block") && text.contains("… 979 more …") && text.contains("reads `list->next`"));
}

#[test]
fn invariants_and_statistics_appear_on_request() {
    let project = Project::new(SOURCE);
    let mut proved = outcome("main", vec![]);
    let states =
        vec![list(), picture(&["p = NULL", "q = α1+8"], &["α1 item dead"], &[], &[]), picture(&[], &[], &[], &[])];
    proved.invariants = vec![
        Invariant { omitted: 2, ..loop_head(at(3, 5), states) },
        Invariant { is_loop_head: false, ..loop_head(at(4, 9), vec![list()]) },
    ];
    let counts = vec![("joins".into(), 7)];
    proved.statistics.phases = vec![Phase { name: "intervals".into(), time: Duration::from_micros(1500), counts }];
    let verdict = "verdict: safe (no execution has a memory error, a leak or a failing assertion)\n";
    assert_eq!(project.report(vec![proved.clone()]).text(), verdict);

    let options = ReportOptions { invariants: true, statistics: true, ..ReportOptions::default() };
    let expected = "\
invariant of the loop at list.c:3:5 in main:
    list(head → p, length: i) ∗ p ↦ {next: α1, data: v} ∗ list(α1) ∧ q = NULL ∧ 0 <= i ∧ v < 10 ∧ k = 2
  ∨ dead(α1) ∧ p = NULL ∧ q = α1+8
  ∨ emp
  ∨ … (2 more states)

statistics of main:
  intervals       1.5 ms  joins 7

";
    assert_eq!(project.plain(&project.report_with(vec![proved], options).text()), format!("{expected}{verdict}"));
}
