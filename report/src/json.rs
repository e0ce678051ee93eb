//! The JSON report. Fields may be added; none changes its meaning without a new [`VERSION`].

use heapwise_ir::Position;
use heapwise_outcome::{Execution, Invariant, Note, Phase, TypeInvariant};
use serde_json::{Value, json};

use crate::Report;
use crate::formula::formula;
use crate::report::Listed;
use crate::wording::{event_name, input_name, is_printable, matters};

const VERSION: u32 = 1;

impl Report {
    /// One object, with the fields that docs/reports.md lists.
    pub fn json(&self) -> String {
        let mut report = json!({
            "version": VERSION,
            "verdict": self.verdict(),
            "tool_version": self.tool_version(),
            "property": self.options.property,
            "assumptions": self.assumptions(),
            "findings": array(&self.findings, |listed| self.json_finding(listed)),
            "entries": array(0..self.entries.len(), |index| self.json_entry(index)),
        });
        if self.options.invariants {
            let invariant =
                |ty: &TypeInvariant| json!({"name": ty.name, "states": array(&ty.states, |it| formula(it).into())});
            report["types"] = array(&self.types, invariant);
        }
        if self.options.statistics {
            report["client_statistics"] = array(&self.client_efforts, json_phase);
        }
        serialize(&report)
    }

    fn json_finding(&self, listed: &Listed) -> Value {
        let finding = &listed.finding;
        let suppression = listed.suppression.as_ref();
        let suppression = suppression.map(|comment| self.located(comment.position, json!({"reason": comment.reason})));
        let head = json!({"kind": finding.kind, "confirmed": finding.is_confirmed()});
        let rest = json!({
            "function": finding.function,
            "message": finding.message,
            "notes": array(&finding.notes, |note| self.json_note(note)),
            "help": finding.help,
            "entries": self.entry_labels(listed),
            "fingerprint": listed.fingerprint,
            "in_baseline": listed.in_baseline,
            "suppression": suppression,
            "calls": listed.calls,
            "execution": finding.execution.as_ref().map(|execution| self.json_execution(execution)),
        });
        merged(head, self.located(finding.position, rest))
    }

    fn json_note(&self, note: &Note) -> Value {
        self.located(note.position, json!({"message": note.message}))
    }

    fn json_execution(&self, execution: &Execution) -> Value {
        json!({
            "inputs": array(&execution.inputs, |input| {
                // A string, since many readers round numbers past 2^53.
                self.located(input.position, json!({"source": input_name(input), "value": input.value.to_string()}))
            }),
            "failed_allocations": execution.failed_allocations,
            "caveats": execution.caveats,
            "stack": array(&execution.stack, |frame| self.json_note(frame)),
            "steps": array(&execution.steps, |step| self.located(step.position, json!({
                "event": event_name(step.event),
                "function": step.function,
                "depth": step.depth,
                "message": step.message,
                "matters": matters(step),
            }))),
        })
    }

    fn json_entry(&self, index: usize) -> Value {
        let entry = &self.entries[index];
        let outcome = &entry.outcome;
        let findings = (0..self.findings.len()).filter(|&finding| self.findings[finding].entries.contains(&index));
        let mut rest = json!({
            "basis": entry.basis,
            "precondition": outcome.precondition,
            "usage": entry.usage,
            "not_called": entry.undriven,
            "not_covered": entry.uncovered,
            "unreached": array(&entry.unreached, |line| self.located(*line, json!({}))),
            "assumptions": outcome.assumptions,
            "findings": array(findings, Value::from),
        });
        if self.options.invariants {
            rest["invariants"] = array(entry.loop_invariants(), |invariant| self.json_invariant(invariant));
            rest["definitions"] = json!(outcome.definitions);
        }
        if self.options.statistics {
            rest["statistics"] = array(&outcome.statistics.phases, json_phase);
        }
        merged(json!({"name": outcome.entry, "verdict": outcome.verdict}), self.located(entry.position, rest))
    }

    fn json_invariant(&self, invariant: &Invariant) -> Value {
        let states: Vec<String> = invariant.states.iter().map(formula).collect();
        let fields = json!({"function": invariant.function, "states": states, "omitted": invariant.omitted});
        self.located(invariant.position, fields)
    }

    fn located(&self, position: Position, fields: Value) -> Value {
        let file = self.sources.file(position).map(|file| &file.name);
        merged(json!({"file": file, "line": position.line, "column": position.column}), fields)
    }
}

fn json_phase(phase: &Phase) -> Value {
    let counts: Value = phase.counts.iter().cloned().collect();
    json!({"phase": phase.name, "seconds": phase.time.as_secs_f64(), "counts": counts})
}

pub(crate) fn array<T>(items: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> Value) -> Value {
    items.into_iter().map(convert).collect()
}

/// The fields of two objects in one.
fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(fields), Value::Object(more)) = (&mut first, second) {
        fields.extend(more);
    }
    first
}

/// Indented, and safe to show on a terminal: JSON itself asks only that the first 32 characters be escaped.
pub(crate) fn serialize(value: &Value) -> String {
    let mut text = String::new();
    for character in format!("{value:#}\n").chars() {
        match character == '\n' || is_printable(character) {
            true => text.push(character),
            false => text += &format!("\\u{:04x}", u32::from(character)),
        }
    }
    text
}
