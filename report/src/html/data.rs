//! What the page's script shows, as JSON.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use heapwise_ir::{FileId, Position};
use heapwise_outcome::{Execution, Invariant, Note, Picture};
use indexmap::IndexSet;
use serde::Serialize;
use serde_json::{Value, json};

use crate::Report;
use crate::explain::explanation;
use crate::formula::formula;
use crate::graph::Graph;
use crate::json::array;
use crate::report::Listed;
use crate::wording::{event_name, excuse, inputs, matters, printable};

pub(super) struct PageData {
    /// Files, findings and entries. It refers to graphs by their line numbers in `graphs`.
    pub index: String,
    /// One JSON value a line, so that the page parses only those that it draws.
    pub graphs: String,
}

/// From best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Proved,
    Open,
    Failed,
}

/// What is known about one line of source.
#[derive(Default)]
struct Line<'a> {
    /// The worst status at each column.
    checks: BTreeMap<u32, Status>,
    proved_from: BTreeSet<usize>,
    findings: Vec<usize>,
    /// With their entries.
    invariants: Vec<(usize, &'a Invariant)>,
}

struct Collector<'a> {
    report: &'a Report,
    /// Neighbouring lines and steps often share a picture.
    pictures: IndexSet<&'a Picture>,
    /// The files that some position refers to. Other files stay out of the page.
    files: BTreeSet<FileId>,
}

pub(super) fn collect(report: &Report) -> PageData {
    let mut collector = Collector { report, pictures: IndexSet::new(), files: BTreeSet::new() };
    let findings = array(&report.findings, |listed| collector.finding(listed));
    let entries = array(
        &report.entries,
        |entry| json!({"name": entry.label, "at": collector.at(entry.position), "verdict": entry.outcome.verdict}),
    );
    let lines = array(lines(report), |(position, line)| collector.line(position, &line));
    let files: Value = collector.files.iter().map(|&id| (id.0.to_string(), file(report, id))).collect();
    let index = json!({"files": files, "lines": lines, "findings": findings, "entries": entries});
    let graphs: Vec<String> = collector.pictures.into_iter().map(graph).collect();
    PageData { index: index.to_string(), graphs: graphs.join("\n") }
}

fn graph(picture: &Picture) -> String {
    serde_json::to_string(&(Graph::new(picture), formula(picture)))
        .expect("a graph has no map with other keys than text")
}

fn file(report: &Report, id: FileId) -> Value {
    let file = report.sources.file(Position { file: id, line: 1, column: 0 }).expect("line 1 is a known position");
    json!({"name": printable(&file.name), "text": array(file.lines(), |line| printable(&line).into())})
}

fn lines(report: &Report) -> BTreeMap<Position, Line<'_>> {
    let mut lines: BTreeMap<Position, Line> = BTreeMap::new();
    let start_of = |position: Position| Position { column: 0, ..position };
    for (index, entry) in report.entries.iter().enumerate() {
        for &position in entry.outcome.proved.iter().filter(|position| position.is_known()) {
            let line = lines.entry(start_of(position)).or_default();
            line.checks.insert(position.column, Status::Proved);
            line.proved_from.insert(index);
        }
        // The page unfolds a line's first invariant, and that of a loop says the most.
        let others = entry.outcome.invariants.iter().filter(|invariant| !invariant.is_loop_head);
        for invariant in entry.loop_invariants().chain(others).filter(|invariant| invariant.position.is_known()) {
            lines.entry(start_of(invariant.position)).or_default().invariants.push((index, invariant));
        }
    }
    for (index, listed) in report.findings.iter().enumerate().filter(|(_, listed)| listed.finding.position.is_known()) {
        let line = lines.entry(start_of(listed.finding.position)).or_default();
        let worst = line.checks.entry(listed.finding.position.column).or_insert(Status::Proved);
        *worst = status(listed).max(*worst);
        line.findings.push(index);
    }
    lines
}

fn status(listed: &Listed) -> Status {
    if listed.finding.is_confirmed() { Status::Failed } else { Status::Open }
}

impl<'a> Collector<'a> {
    fn at(&mut self, position: Position) -> Value {
        if !position.is_known() {
            return Value::Null;
        }
        self.files.insert(position.file);
        json!({"file": position.file.0, "line": position.line})
    }

    fn picture(&mut self, picture: &'a Picture) -> Value {
        self.pictures.insert_full(picture).0.into()
    }

    fn line(&mut self, position: Position, line: &Line<'a>) -> Value {
        let checks = array(&line.checks, |(&column, status)| {
            let token = self.report.sources.token(Position { column, ..position }).unwrap_or_default();
            json!({"start": token.start, "end": token.end, "status": status})
        });
        let invariants = array(&line.invariants, |&(entry, invariant)| {
            // A summary stands for structures of any size, and a block for just one.
            let mut states = Vec::from_iter(&invariant.states);
            states.sort_by_key(|state| (Reverse(state.summaries.len()), state.blocks.len()));
            json!({
                "entry": entry,
                "is_loop_head": invariant.is_loop_head,
                "graphs": array(states, |state| self.picture(state)),
                "omitted": invariant.omitted,
            })
        });
        json!({
            "at": self.at(position),
            "status": line.checks.values().max(),
            "checks": checks,
            "proved_from": line.proved_from,
            "findings": line.findings,
            "invariants": invariants,
        })
    }

    fn finding(&mut self, listed: &'a Listed) -> Value {
        let finding = &listed.finding;
        json!({
            "at": self.at(finding.position),
            "status": status(listed),
            "kind": finding.kind.name(),
            "meaning": explanation(finding.kind).description(),
            "message": finding.message,
            "excuse": excuse(listed),
            "notes": self.notes(&finding.notes),
            "help": finding.help,
            "entries": listed.entries,
            "execution": finding.execution.as_ref().map(|execution| self.execution(execution)),
        })
    }

    fn notes(&mut self, notes: &[Note]) -> Value {
        array(notes, |note| json!({"at": self.at(note.position), "message": note.message}))
    }

    fn execution(&mut self, execution: &'a Execution) -> Value {
        let steps = array(&execution.steps, |step| {
            json!({
                "at": self.at(step.position),
                "event": event_name(step.event),
                "function": step.function,
                "depth": step.depth,
                "message": step.message,
                "matters": matters(step),
                "graph": step.heap.as_ref().map(|heap| self.picture(heap)),
            })
        });
        let stack = self.notes(&execution.stack);
        json!({"inputs": inputs(execution), "caveats": execution.caveats, "stack": stack, "steps": steps})
    }
}
