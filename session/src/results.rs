//! Handing out what a run found.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::sync::Arc;

use anyhow::{Context, Result};
use heapwise_engine::Analysis;
use heapwise_ir::Program;
use heapwise_outcome::Outcome;
use heapwise_report::{Report, ReportOptions};

use crate::Format;
use crate::output::{Output, OutputKind};

pub struct Results {
    pub(crate) parts: Vec<Part>,
    pub(crate) format: Format,
    pub(crate) options: ReportOptions,
    pub(crate) outputs: Vec<Output>,
}

/// One program and the outcomes of its entries.
pub(crate) struct Part {
    pub analysis: Arc<Analysis>,
    pub outcomes: Vec<Outcome>,
}

impl Results {
    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.parts.iter().flat_map(|part| &part.outcomes)
    }

    /// Writes the output files, then the report to `stream`, and returns the exit status.
    pub fn publish(mut self, stream: &mut dyn Write, colour: bool) -> Result<u8> {
        let reproducer =
            self.outputs.iter().find(|output| output.kind == OutputKind::Reproducer).and_then(|_| self.reproducer());
        let mut report = Report::new(&Program::default(), vec![], ReportOptions { colour, ..self.options });
        for part in &mut self.parts {
            report.add(part.analysis.program(), std::mem::take(&mut part.outcomes));
        }
        let write = |output: &Output| match output.kind {
            OutputKind::Html => output.write(report.html()),
            OutputKind::Dot => output.write(report.dot()),
            OutputKind::Reproducer => reproducer.clone().map(|source| output.write(source)).unwrap_or_else(|| {
                note(format_args!("there is no confirmed fault, so {} was not written", output.path.display()));
                Ok(())
            }),
        };
        // One that fails costs neither the others nor the report.
        let written: Vec<Result<()>> = self.outputs.iter().map(write).collect();
        let text = match self.format {
            Format::Text => report.text(),
            Format::Short => report.short(),
            Format::Json => report.json(),
            Format::Sarif => report.sarif(),
        };
        print(stream, &text)?;
        written.into_iter().collect::<Result<()>>()?;
        Ok(report.exit_code())
    }

    fn reproducer(&self) -> Option<String> {
        self.parts.iter().find_map(|part| {
            let fault =
                part.outcomes.iter().flat_map(|outcome| &outcome.findings).find(|finding| finding.is_confirmed())?;
            Some(heapwise_report::reproducer(part.analysis.program(), fault))
        })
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
