//! Verdicts, JSON, SARIF, DOT and the explanations.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use heapwise_ir::{FileId, Position};
use heapwise_outcome::{Finding, Kind, Outcome, Phase, Verdict};
use heapwise_report::{ReportOptions, explain, kinds};
use serde_json::{Value, json};

use crate::samples::*;

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn the_worst_entry_decides_the_verdict() {
    let project = Project::new(SOURCE);
    let safe = || outcome("a", vec![]);
    let unknown = || outcome("b", vec![alarm(Kind::DoubleFree, at(4, 9))]);
    let faulty = || outcome("c", vec![use_after_free()]);
    let cases = [
        (vec![safe(), safe()], Verdict::Safe, 0),
        (vec![safe(), unknown()], Verdict::Unknown, 3),
        (vec![unknown(), faulty(), safe()], Verdict::Unsafe, 1),
        (vec![], Verdict::Unknown, 3),
        (vec![Outcome { verdict: Verdict::Unknown, ..safe() }], Verdict::Unknown, 3),
        (vec![Outcome { verdict: Verdict::Unknown, ..faulty() }], Verdict::Unknown, 3),
    ];
    for (outcomes, verdict, exit_code) in cases {
        let report = project.report(outcomes);
        assert_eq!((report.verdict(), report.exit_code()), (verdict, exit_code));
    }
}

#[test]
fn json_has_the_fields_that_scripts_rely_on() {
    let project = Project::new(SOURCE);
    let report = parsed(&project.plain(&project.report(vec![mixed_outcome()]).json()));
    let expected = [
        ("/version", json!(1)),
        ("/verdict", json!("unsafe")),
        ("/assumptions", json!(["allocation succeeds"])),
        ("/findings/0/kind", json!("use-after-free")),
        ("/findings/0/confirmed", json!(true)),
        ("/findings/0/file", json!("list.c")),
        ("/findings/0/line", json!(5)),
        ("/findings/0/column", json!(22)),
        ("/findings/0/message", json!("`list` is read after it was freed")),
        ("/findings/0/notes/1", json!({"file": "list.c", "line": 4, "column": 9, "message": "freed here"})),
        ("/findings/0/execution/inputs/2/value", json!("0")),
        ("/findings/0/execution/steps/3/event", json!("fault")),
        ("/findings/0/execution/stack/1/file", Value::Null),
        ("/findings/1/confirmed", json!(false)),
        ("/entries/0/findings", json!([0, 1])),
    ];
    for (pointer, value) in expected {
        assert_eq!(report.pointer(pointer), Some(&value), "{pointer}");
    }
}

#[test]
fn times_change_no_report_unless_statistics_are_asked_for() {
    let project = Project::new(SOURCE);
    let all_formats = |seconds, statistics| {
        let mut outcome = mixed_outcome();
        outcome.statistics.phases = vec![Phase { time: std::time::Duration::from_secs(seconds), ..Phase::default() }];
        let report = project.report_with(vec![outcome], ReportOptions { statistics, ..ReportOptions::default() });
        [report.json(), report.text(), report.short(), report.sarif(), report.html(), report.dot()]
    };
    assert_eq!(all_formats(1, false), all_formats(2, false));
    assert_eq!(parsed(&all_formats(2, true)[0])["entries"][0]["statistics"][0]["seconds"], 2.0);
}

#[test]
fn programs_that_share_a_file_share_its_findings() {
    let (first, mut second) = (Project::new(SOURCE), Project::with_file("tool.c".into(), "int main;"));
    second.program.files.push(first.folder.path().join("./list.c"));
    let mut report = first.report(vec![outcome("main", vec![alarm(Kind::DoubleFree, at(4, 9))])]);
    let shared = alarm(Kind::DoubleFree, Position { file: FileId(1), ..at(4, 9) });
    report.add(&second.program, vec![outcome("main", vec![fault(Kind::MemoryLeak, at(1, 5)), shared])]);
    let findings = &parsed(&second.plain(&first.plain(&report.json())))["findings"];
    assert_eq!(findings.as_array().unwrap().len(), 2);
    assert_eq!(findings[0]["file"], "tool.c");
    assert_eq!(findings[1]["entries"], json!(["main (list.c)", "main (tool.c)"]));
}

#[test]
fn two_blocks_lost_at_one_place_stay_two_findings() {
    let leak = |line| Finding { notes: vec![note(at(line, 1), "allocated here")], ..fault(Kind::MemoryLeak, at(7, 1)) };
    let report = parsed(&Project::new(SOURCE).report(vec![outcome("main", vec![leak(2), leak(3)])]).json());
    assert_eq!(report["findings"][1]["notes"][0]["line"], 3);
    assert_ne!(report["findings"][0]["fingerprint"], report["findings"][1]["fingerprint"]);
}

#[test]
fn sarif_has_relative_uris_character_columns_code_flows_and_weaknesses() {
    let project = Project::with_file(OsStr::from_bytes(b"-a b#\xff.c").into(), "\n\n\n\n/* éééééé */   next;");
    let text = project.report(vec![outcome("main", vec![use_after_free()])]).sarif();
    assert_eq!(project.plain(&text), text, "the folder of the checkout appears nowhere");
    let run = &parsed(&text)["runs"][0];
    let result = &run["results"][0];
    let expected = json!({
        "artifactLocation": {"uri": "-a%20b%23%FF.c", "uriBaseId": "%SRCROOT%"},
        "region": {"startLine": 5, "startColumn": 16, "endColumn": 20},
    });
    assert_eq!(result["locations"][0]["physicalLocation"], expected);
    assert_eq!(result["codeFlows"][0]["threadFlows"][0]["locations"][2]["location"]["message"]["text"], "frees `list`");
    let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
    assert_eq!((&rule["id"], &rule["relationships"][0]["target"]["id"]), (&json!("use-after-free"), &json!("CWE-416")));
}

#[test]
fn a_sarif_message_holds_no_link_or_placeholder_of_the_users() {
    let finding = Finding { message: "{0} [a](b)".into(), ..alarm(Kind::AssertionFailure, at(1, 1)) };
    let log = parsed(&Project::new(SOURCE).report(vec![outcome("main", vec![finding])]).sarif());
    assert_eq!(log["runs"][0]["results"][0]["message"]["text"], r"{{0}} \[a\](b)");
}

#[test]
fn dot_has_thick_edges_for_summaries_and_thin_ones_for_cells() {
    let proved = Outcome { invariants: vec![loop_head(at(3, 5), vec![list()])], ..outcome("main", vec![]) };
    let dot = Project::new(SOURCE).report(vec![proved]).dot();
    assert!(dot.contains(r#"n0_0 -> n0_1 [label="list\l" + "length: i\l", penwidth=5];"#), "{dot}");
    assert!(dot.contains(r#"n0_1 -> n0_2 [label="next\l"];"#), "{dot}");
}

#[test]
fn markup_opens_no_element_in_the_page() {
    let page = report_full_of_markup().1.html();
    assert!(page.contains("onerror") && !page.contains("<img") && !page.contains("<!--"));
    assert_eq!(page.matches("</script>").count(), 3);
}

#[test]
fn every_kind_is_explained_under_the_name_that_reports_give_it() {
    assert_eq!(kinds().count(), Kind::ALL.len());
    for (&kind, (name, title)) in Kind::ALL.iter().zip(kinds()) {
        assert_eq!(json!(kind), name);
        let text = explain(name).unwrap();
        assert!(text.starts_with(title) && text.contains("int main("), "{name}");
    }
    assert_eq!(explain("no-such-kind"), None);
}
