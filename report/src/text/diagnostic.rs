//! One finding in the manner of rustc, and the story of its failing execution.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Snippet};
use heapwise_ir::{FileId, Position};
use heapwise_outcome::Execution;
use indexmap::IndexMap;

use super::terminal::Terminal;
use crate::Report;
use crate::report::Listed;
use crate::source::Sources;
use crate::wording::{inputs, matters, printable, without_repeats};

/// Longer lists lose their middle. The JSON and HTML reports have all of it.
const MAXIMUM_LIST_LINES: usize = 24;
const MAXIMUM_NAMED_ENTRIES: usize = 5;

/// A position to underline.
struct Mark {
    position: Position,
    kind: AnnotationKind,
    label: Option<String>,
}

pub(super) fn write(report: &Report, listed: &Listed, terminal: &mut Terminal) {
    let (finding, sources) = (&listed.finding, &report.sources);
    let level = if finding.is_confirmed() { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(printable(&finding.message)).id(finding.kind.name()));
    let mut marks: IndexMap<FileId, Vec<Mark>> = IndexMap::new();
    let mut notes = vec![];

    let has_source = sources.line(finding.position).is_some();
    if has_source {
        let label = Some(format!("in `{}`", printable(&finding.function)));
        let mark = Mark { position: finding.position, kind: AnnotationKind::Primary, label };
        marks.insert(finding.position.file, vec![mark]);
    } else if let Some(place) = sources.place(finding.position) {
        group = group.element(Origin::path(printable(&place)));
        notes.push(format!("in `{}`, whose source cannot be read", finding.function));
    } else {
        notes.push(format!("in `{}`, at an unknown line (compile with -g to get one)", finding.function));
    }
    for note in &finding.notes {
        // Without the finding's own line, a note's line would pass for it.
        if has_source && sources.line(note.position).is_some() {
            let label = Some(printable(&note.message));
            let mark = Mark { position: note.position, kind: AnnotationKind::Context, label };
            marks.entry(note.position.file).or_default().push(mark);
        } else {
            notes.push(placed(sources, note.position, &note.message));
        }
    }
    if report.entries.len() > 1 {
        notes.push(reached_from(&report.entry_labels(listed)));
    }

    group = group.elements(marks.into_values().filter_map(|marks| snippet(sources, marks)));
    group = group.elements(notes.iter().map(|note| Level::NOTE.message(printable(note))));
    group = group.elements(finding.help.iter().map(|help| Level::HELP.message(printable(help))));
    terminal.diagnostic(group);
    terminal.list("calls that show it:", abridged(listed.calls.clone()));
    if let Some(execution) = &finding.execution {
        write_execution(sources, execution, terminal);
    }
}

/// The marks all lie on readable lines of one file.
fn snippet(sources: &Sources, marks: Vec<Mark>) -> Option<Snippet<'static, Annotation<'static>>> {
    let file = sources.file(marks.first()?.position)?;
    let first = marks.iter().map(|mark| mark.position.line).min()?;
    let last = marks.iter().map(|mark| mark.position.line).max()?;
    let mut text = String::new();
    let mut line_starts = vec![];
    for number in first..=last {
        line_starts.push(text.len());
        text += &printable(&file.line(number).unwrap_or_default());
        text.push('\n');
    }
    let mut annotations = vec![];
    for mark in marks {
        let start = line_starts[(mark.position.line - first) as usize];
        let byte_of = |character| start + text[start..].chars().take(character).map(char::len_utf8).sum::<usize>();
        let token = sources.token(mark.position)?;
        annotations.push(mark.kind.span(byte_of(token.start)..byte_of(token.end)).label(mark.label));
    }
    Some(Snippet::source(text).path(printable(&file.name)).line_start(first as usize).annotations(annotations))
}

fn reached_from(entries: &[&str]) -> String {
    let named: Vec<String> = entries.iter().take(MAXIMUM_NAMED_ENTRIES).map(|entry| format!("`{entry}`")).collect();
    match entries.len() - named.len() {
        0 => format!("reached from {}", named.join(", ")),
        more => format!("reached from {} and {more} more", named.join(", ")),
    }
}

fn write_execution(sources: &Sources, execution: &Execution, terminal: &mut Terminal) {
    terminal.list("inputs:", abridged(inputs(execution)));
    let steps = execution.steps.iter().filter(|step| matters(step)).map(|step| (step.position, step.message.as_str()));
    terminal.list("failing execution:", abridged(aligned(sources, steps)));
    if execution.stack.len() > 1 {
        let frames = execution.stack.iter().map(|frame| (frame.position, frame.message.as_str()));
        terminal.list("call stack:", abridged(aligned(sources, frames)));
    }
    terminal.list("a native run may differ:", execution.caveats.iter().cloned());
}

/// Places in one column, messages in the next.
fn aligned<'a>(sources: &Sources, rows: impl Iterator<Item = (Position, &'a str)>) -> Vec<String> {
    let place = |position| sources.place(position).map_or_else(String::new, |place| place + ": ");
    let rows: Vec<(String, &str)> = rows.map(|(position, message)| (place(position), message)).collect();
    let width = rows.iter().map(|(place, _)| place.chars().count()).max().unwrap_or(0).min(100);
    let width_of = |place: &str| if place.is_empty() { 0 } else { width };
    without_repeats(rows.iter().map(|(place, message)| format!("{place:<0$}{message}", width_of(place))).collect())
}

fn placed(sources: &Sources, position: Position, message: &str) -> String {
    match sources.place(position) {
        Some(place) => format!("{place}: {message}"),
        None => message.to_owned(),
    }
}

fn abridged(mut lines: Vec<String>) -> Vec<String> {
    if lines.len() > MAXIMUM_LIST_LINES + 1 {
        let middle = MAXIMUM_LIST_LINES / 3..lines.len() - MAXIMUM_LIST_LINES * 2 / 3;
        let gap = format!("… {} more …", middle.len());
        lines.splice(middle, [gap]);
    }
    lines
}
