//! Phrases that several formats share.

use heapwise_ir::{InputSource, Position};
use heapwise_outcome::{Basis, Event, Execution, InputValue, Step, Verdict};

use crate::Report;
use crate::report::{Entry, Listed};

/// False for a character that could drive a terminal, break a line or reorder the text around it.
pub(crate) fn is_printable(character: char) -> bool {
    character == '\t'
        || !(character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'))
}

/// Puts one visible character in the place of each that is not printable, so columns stay as they are.
pub(crate) fn printable(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let replace = |character: char| match character {
        _ if is_printable(character) => character,
        ..' ' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ => char::REPLACEMENT_CHARACTER,
    };
    text.chars().map(replace).collect()
}

/// Such as `1 fault` or `2 faults`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn severity(listed: &Listed) -> &'static str {
    if listed.finding.is_confirmed() { "error" } else { "warning" }
}

/// Why a finding does not fail the run, if it does not.
pub(crate) fn excuse(listed: &Listed) -> Option<String> {
    match &listed.suppression {
        Some(suppression) => Some(match &suppression.reason {
            Some(reason) => format!("suppressed: {reason}"),
            None => "suppressed".to_owned(),
        }),
        None => listed.in_baseline.then(|| "in the baseline".to_owned()),
    }
}

pub(crate) fn input_name(input: &InputValue) -> String {
    match &input.source {
        InputSource::Function { name, .. } => format!("{name}()"),
        InputSource::Environment { description, .. } => description.clone(),
    }
}

/// The inputs in order, then the allocations that fail.
pub(crate) fn inputs(execution: &Execution) -> Vec<String> {
    let values = execution.inputs.iter().map(|input| format!("{} = {}", input_name(input), input.value));
    let failures = execution.failed_allocations.iter().map(|index| format!("allocation number {} fails", index + 1));
    without_repeats(values.chain(failures).collect())
}

/// Says each run of equal lines once.
pub(crate) fn without_repeats(lines: Vec<String>) -> Vec<String> {
    let phrase = |run: &[String]| match run {
        [only] => only.clone(),
        _ => format!("{} ({} times)", run[0], run.len()),
    };
    lines.chunk_by(String::eq).map(phrase).collect()
}

/// Whether a step belongs in the short telling of its execution.
pub(crate) fn matters(step: &Step) -> bool {
    step.matters || step.event == Event::Fault
}

pub(crate) fn event_name(event: Event) -> &'static str {
    match event {
        Event::Input => "input",
        Event::Branch => "branch",
        Event::Call => "call",
        Event::Return => "return",
        Event::Allocation => "allocation",
        Event::Free => "free",
        Event::Assignment => "assignment",
        Event::Fault => "fault",
    }
}

impl Report {
    /// What the verdict rests on.
    pub(crate) fn verdict_reason(&self) -> String {
        let faults = self.findings.iter().filter(|listed| listed.finding.is_confirmed()).count();
        let alarms = self.findings.len() - faults;
        let mut parts = vec![];
        if faults > 0 {
            parts.push(counted(faults, "confirmed fault"));
        }
        if alarms > 0 {
            parts.push(counted(alarms, "open alarm"));
        }
        let found = parts.join(", ");
        let mut outcomes = self.entries.iter().map(|entry| &entry.outcome);
        let is_conditional = outcomes.any(|outcome| outcome.precondition.is_some() || !outcome.assumptions.is_empty());
        let proviso = if is_conditional { "given what is assumed, " } else { "" };
        match (self.verdict(), &self.options.property) {
            (Verdict::Safe, None) => format!("{proviso}no execution has a memory error, a leak or a failing assertion"),
            (Verdict::Safe, Some(property)) => format!("{proviso}every execution satisfies {property}"),
            _ if self.entries.is_empty() => "no function was analysed".to_owned(),
            (Verdict::Unknown, _) if faults == 0 && alarms > 0 => format!("{found}, neither proved nor refuted"),
            _ if found.is_empty() => "no proof was found".to_owned(),
            _ => found,
        }
    }

    /// Such as `3 functions: 1 proved, 1 with a fault, 1 unknown`.
    pub(crate) fn total(&self) -> String {
        format!(
            "{}: {} proved, {} with a fault, {} unknown",
            counted(self.entries.len(), "function"),
            self.count(Verdict::Safe),
            self.count(Verdict::Unsafe),
            self.count(Verdict::Unknown),
        )
    }

    /// How many findings fail the run, if a baseline or a suppression has a say in that.
    pub(crate) fn tally(&self) -> Option<String> {
        let failing = self.findings.iter().filter(|listed| listed.fails_the_run()).count();
        let suppressed = self.findings.iter().filter(|listed| listed.suppression.is_some()).count();
        let known = self.findings.len() - failing - suppressed;
        let mut parts = vec![counted(failing, "new finding")];
        if self.options.baseline.is_some() {
            parts.push(format!("{known} in the baseline"));
        }
        if suppressed > 0 {
            parts.push(format!("{suppressed} suppressed"));
        }
        (parts.len() > 1).then(|| parts.join(", "))
    }

    /// Such as `list.c:12, 13, 40`, if there are any.
    pub(crate) fn unreached_lines(&self, entry: &Entry) -> Option<String> {
        let of_file = |lines: &[Position]| {
            let others = lines[1..].iter().map(|position| format!(", {}", position.line));
            self.sources.place(lines[0]).unwrap_or_default() + &others.collect::<String>()
        };
        let files = Vec::from_iter(entry.unreached.chunk_by(|one, next| one.file == next.file).map(of_file));
        (!files.is_empty()).then(|| files.join("; "))
    }

    /// Under what an entry is proved, or why it is not.
    pub(crate) fn entry_reason(&self, index: usize) -> String {
        let outcome = &self.entries[index].outcome;
        let mut findings = self.findings_of(index);
        let mut reason = match findings.next() {
            Some(Listed { finding, .. }) => match self.sources.place(finding.position) {
                Some(place) => format!("{} at {place}: {}", finding.kind.name(), finding.message),
                None => format!("{} in {}: {}", finding.kind.name(), finding.function, finding.message),
            },
            None if outcome.verdict == Verdict::Safe && self.entries[index].basis == Some(Basis::EveryClient) => {
                "proved for every client".to_owned()
            }
            None if outcome.verdict == Verdict::Safe => "proved".to_owned(),
            None => "not proved".to_owned(),
        };
        if let more @ 1.. = findings.count() {
            reason += &format!(" (and {more} more)");
        }
        if let Some(precondition) = &outcome.precondition {
            reason += &format!(", given {precondition}");
        }
        reason
    }
}
