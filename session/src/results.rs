//! Handing out what a run found.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::Arc;

use anyhow::{Context, Result};
use heapwise_engine::Analysis;
use heapwise_ir::Program;
use heapwise_outcome::{Basis, Exploration, Finding, Outcome};
use heapwise_report::{Report, ReportOptions};

use crate::Format;
use crate::output::{Output, OutputKind};

pub struct Results {
    pub(crate) parts: Vec<Part>,
    pub(crate) format: Format,
    pub(crate) has_details: bool,
    pub(crate) options: ReportOptions,
    pub(crate) first_input: Option<std::path::PathBuf>,
    pub(crate) outputs: Vec<Output>,
}

/// One program and the outcomes of its entries.
pub(crate) struct Part {
    pub analysis: Arc<Analysis>,
    pub outcomes: Vec<Outcome>,
    /// One for each outcome.
    pub bases: Vec<Basis>,
    pub exploration: Option<Exploration>,
}

impl Part {
    pub fn of(analysis: Arc<Analysis>, outcomes: Vec<Outcome>) -> Part {
        Part { analysis, bases: vec![Basis::Program; outcomes.len()], outcomes, exploration: None }
    }

    /// Each confirmed fault with its reproducer.
    fn reproducers(&self) -> impl Iterator<Item = (&Finding, String)> {
        let faults =
            self.outcomes.iter().flat_map(|outcome| &outcome.findings).filter(|finding| finding.is_confirmed());
        faults.map(|finding| {
            let program = self.analysis.program();
            let mut found = self.exploration.iter().flat_map(|exploration| &exploration.faults);
            match found.find(|fault| fault.is_about(finding)) {
                Some(fault) => (finding, heapwise_report::client_reproducer(program, fault)),
                None => (finding, heapwise_report::reproducer(program, finding)),
            }
        })
    }
}

impl Results {
    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.parts.iter().flat_map(|part| &part.outcomes)
    }

    /// For each library, the invariants of its types as comments, their definitions, and its usage rules: paragraphs of
    /// a file of definitions.
    pub fn inferred_for_libraries(&self) -> impl Iterator<Item = String> {
        self.parts.iter().filter_map(|part| part.exploration.as_ref()).flat_map(|exploration| {
            let types = exploration.types.iter().map(heapwise_report::invariant_as_comment);
            types.chain([exploration.definitions.clone(), exploration.usage_as_text.clone()])
        })
    }

    /// Writes the output files, then the report to `stream`, and returns the exit status.
    pub fn publish(mut self, stream: &mut dyn Write, colour: bool) -> Result<u8> {
        let wants = |kind| self.outputs.iter().any(|output| output.kind == kind);
        let wanted =
            if wants(OutputKind::Reproducers) { usize::MAX } else { usize::from(wants(OutputKind::Reproducer)) };
        let all = self.parts.iter().flat_map(Part::reproducers).take(wanted);
        let reproducers: Vec<(String, String)> = all
            .map(|(fault, source)| {
                (format!("{}-{}-{}", fault.function, fault.position.line, fault.kind.name()), source)
            })
            .collect();
        let mut report = Report::new(&Program::default(), vec![], ReportOptions { colour, ..self.options });
        self.first_input.iter().for_each(|path| report.set_first_input(path));
        for part in &mut self.parts {
            report.add(part.analysis.program(), std::mem::take(&mut part.outcomes));
            report.describe_last_added(&part.bases, part.exploration.as_ref());
        }
        let write = |output: &Output| match output.kind {
            OutputKind::Html => output.write(report.html()),
            OutputKind::Dot => output.write(report.dot()),
            OutputKind::Reproducer | OutputKind::Reproducers if reproducers.is_empty() => {
                note(format_args!("there is no confirmed fault, so {} was not written", output.path.display()));
                Ok(())
            }
            OutputKind::Reproducer => output.write(reproducers[0].1.clone()),
            OutputKind::Reproducers => output.write_folder(&reproducers),
        };
        // One that fails costs neither the others nor the report.
        let written: Vec<Result<()>> = self.outputs.iter().map(write).collect();
        let text = match self.format {
            Format::Text if self.has_details => report.text(),
            Format::Text => report.overview(),
            Format::Short => report.short(),
            Format::Json => report.json(),
            Format::Sarif => report.sarif(),
        };
        print(stream, &text)?;
        written.into_iter().collect::<Result<()>>()?;
        Ok(report.exit_code())
    }
}

/// Says something on standard error that is no part of the report.
pub fn note(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "note: {message}");
}

/// Writes `text`. A reader that has gone, as `head` does, is no error.
pub fn print(stream: &mut dyn Write, text: &str) -> Result<()> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write the report"),
    }
}
