//! The report as SARIF 2.1.0, for code scanning services and as a later run's baseline.

use std::path::Path;

use heapwise_ir::Position;
use heapwise_outcome::{Event, Execution, Kind, Note, Step};
use serde_json::{Value, json};

use crate::explain::explanation;
use crate::json::{array, serialize};
use crate::report::Listed;
use crate::wording::{inputs, matters, severity};
use crate::{Report, fingerprint};

pub(crate) const TOOL_NAME: &str = "Heapwise";
const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ROOT_NAME: &str = "%SRCROOT%";

impl Report {
    /// Names the file at whose first line SARIF puts a finding without a position. Code scanning accepts no other.
    pub fn set_first_input(&mut self, path: &Path) {
        self.first_input = Some(self.sources.path_from_root(path));
    }

    /// A log of one run, with one result for each finding.
    pub fn sarif(&self) -> String {
        let weaknesses: std::collections::BTreeSet<u32> =
            Kind::ALL.iter().filter_map(|&kind| explanation(kind).weakness).collect();
        let run = json!({
            "tool": {"driver": {
                "name": TOOL_NAME,
                "version": self.tool_version(),
                "rules": array(Kind::ALL, |&kind| rule(kind)),
                "supportedTaxonomies": [{"name": "CWE", "index": 0}],
            }},
            "taxonomies": [{
                "name": "CWE",
                "organization": "MITRE",
                "taxa": array(weaknesses, |id| json!({"id": format!("CWE-{id}")})),
            }],
            "columnKind": "unicodeCodePoints",
            "results": array(&self.findings, |listed| self.sarif_result(listed)),
            "properties": {
                "verdict": self.verdict(),
                "property": self.options.property,
                "assumptions": self.assumptions(),
                "entries": array(&self.entries, |entry| json!({
                    "name": entry.label,
                    "verdict": entry.outcome.verdict,
                    "precondition": entry.outcome.precondition,
                })),
            },
        });
        serialize(&json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}))
    }

    fn sarif_result(&self, listed: &Listed) -> Value {
        let finding = &listed.finding;
        let of_entries = listed.entries.iter().map(|&entry| self.entries[entry].position);
        let position = [finding.position].into_iter().chain(of_entries).find(|position| position.is_known());
        let mut location = self.sarif_location(position.unwrap_or_default());
        location["logicalLocations"] = json!([{"name": finding.function, "kind": "function"}]);
        let related = array(finding.notes.iter().enumerate(), |(index, note)| {
            let mut location = self.sarif_note(note);
            location["id"] = json!(index + 1);
            location
        });
        let mut result = json!({
            "ruleId": finding.kind.name(),
            "ruleIndex": Kind::ALL.iter().position(|&kind| kind == finding.kind),
            "level": severity(listed),
            "message": message(&finding.message),
            "locations": [location],
            "relatedLocations": related,
            "partialFingerprints": {fingerprint::VERSION: listed.fingerprint, "primaryLocationLineHash": listed.fingerprint},
            "suppressions": array(&listed.suppression, |suppression| {
                let mut fields = json!({"kind": "inSource", "location": self.sarif_location(suppression.position)});
                if let Some(reason) = &suppression.reason {
                    fields["justification"] = json!(reason);
                }
                fields
            }),
            "properties": {
                "confirmed": finding.is_confirmed(),
                "entries": self.entry_labels(listed),
                "help": finding.help,
            },
        });
        if self.options.baseline.is_some() {
            result["baselineState"] = json!(if listed.in_baseline { "unchanged" } else { "new" });
        }
        if let Some(execution) = &finding.execution {
            self.add_execution(&mut result, execution);
        }
        result
    }

    fn add_execution(&self, result: &mut Value, execution: &Execution) {
        result["properties"]["inputs"] = json!(inputs(execution));
        result["properties"]["caveats"] = json!(execution.caveats);
        if !execution.steps.is_empty() {
            let locations = array(&execution.steps, |step| self.sarif_step(step));
            result["codeFlows"] = json!([{"threadFlows": [{"locations": locations}]}]);
        }
        if !execution.stack.is_empty() {
            let frames = array(&execution.stack, |frame| json!({"location": self.sarif_note(frame)}));
            result["stacks"] = json!([{"frames": frames}]);
        }
    }

    fn sarif_step(&self, step: &Step) -> Value {
        let mut location = self.sarif_location(step.position);
        location["message"] = message(&step.message);
        let kinds: &[&str] = match step.event {
            Event::Input | Event::Assignment => &["value"],
            Event::Branch => &["branch"],
            Event::Call => &["call", "function"],
            Event::Return => &["return", "function"],
            Event::Allocation => &["acquire", "memory"],
            Event::Free => &["release", "memory"],
            Event::Fault => &["danger"],
        };
        let importance = if matters(step) { "essential" } else { "unimportant" };
        json!({"location": location, "kinds": kinds, "nestingLevel": step.depth, "importance": importance})
    }

    fn sarif_note(&self, note: &Note) -> Value {
        let mut location = self.sarif_location(note.position);
        location["message"] = message(&note.message);
        location
    }

    fn sarif_location(&self, position: Position) -> Value {
        let path = self.sources.file(position).map(|file| &file.path_from_root).or(self.first_input.as_ref());
        let Some(path) = path else { return json!({}) };
        let artifact = match path.is_absolute() {
            true => json!({"uri": format!("file://{}", percent_encoded(path))}),
            false => json!({"uri": percent_encoded(path), "uriBaseId": ROOT_NAME}),
        };
        let mut region = json!({"startLine": position.line.max(1)});
        if let Some(token) = self.sources.token(position) {
            region["startColumn"] = json!(token.start + 1);
            region["endColumn"] = json!(token.end + 1);
        } else if position.column > 0 {
            region["startColumn"] = json!(position.column);
        }
        json!({"physicalLocation": {"artifactLocation": artifact, "region": region}})
    }
}

fn rule(kind: Kind) -> Value {
    let explanation = explanation(kind);
    let mut rule = json!({
        "id": kind.name(),
        "shortDescription": {"text": explanation.title()},
        "fullDescription": {"text": explanation.description()},
        "help": message(explanation.text),
    });
    if let Some(id) = explanation.weakness {
        let target = json!({"id": format!("CWE-{id}"), "toolComponent": {"name": "CWE", "index": 0}});
        rule["relationships"] = json!([{"target": target, "kinds": ["superset"]}]);
        // The spelling that GitHub's code scanning reads.
        rule["properties"] = json!({"tags": ["security", format!("external/cwe/cwe-{id}")], "security-severity": security_severity(kind)});
    }
    rule
}

/// On GitHub's scale, where 7.0 and more is high, and less than 4.0 is low.
fn security_severity(kind: Kind) -> &'static str {
    match kind {
        Kind::MemoryLeak | Kind::HandleLeak | Kind::AssertionFailure => "3.5",
        Kind::NullDereference
        | Kind::UncheckedAllocation
        | Kind::DivisionByZero
        | Kind::SignedOverflow
        | Kind::DoubleClose
        | Kind::UninitializedValue => "5.5",
        // The others can corrupt memory.
        _ => "8.0",
    }
}

/// In a SARIF message, `{0}` is a placeholder and `[text](target)` a link.
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    // Viewers show the backslashes of an escape that was not needed, and `a[i]` is common.
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({"text": text})
}

fn percent_encoded(path: &Path) -> String {
    let encode = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.as_os_str().as_encoded_bytes().iter().map(encode).collect()
}
