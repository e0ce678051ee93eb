//! A run, from its settings to its results.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use heapwise_engine::{Analysis, Budget, Detail, Options, Property};
use heapwise_ir::{FunctionId, Program};
use heapwise_report::{Baseline, ReportOptions};

use crate::audit::Auditor;
use crate::output::{self, Output, OutputKind};
use crate::results::Part;
use crate::schedule::{Entry, Job, Schedule};
use crate::watch::{Limit, TICK, Watch, spawn};
use crate::{Results, Settings, Specification, Target, entries, text};

/// How long compiling and loading may take if there is no `--timeout`.
const LOADING_TIME: Duration = Duration::from_secs(600);

pub struct Session {
    settings: Settings,
    options: Options,
    /// The file that `--definitions` names, and its text.
    definitions: Option<(PathBuf, String)>,
    report_options: ReportOptions,
    outputs: Vec<Output>,
    watch: Watch,
}

/// A limit was reached before there was a program.
pub struct Stopped(Limit);

impl Session {
    /// Starts the clock, reads the files that the settings name, and checks that no output would replace one of `inputs`.
    pub fn new(mut settings: Settings, inputs: &[PathBuf]) -> Result<Session> {
        let watch = Watch::new(settings.analysis.timeout, settings.analysis.memory_limit);
        let Settings { analysis, report } = &mut settings;
        let specification = analysis.property.as_deref().map(Specification::load).transpose()?.unwrap_or_default();
        if analysis.entry.is_empty() && !analysis.library {
            analysis.entry.extend(specification.entry.clone());
        }

        let mut options = Options::default();
        options.property = specification.property;
        options.assume_malloc_succeeds = analysis.assume_malloc_succeeds;
        options.skips_search = analysis.prover_only;
        options.numeric = analysis.numeric.map(Into::into);
        options.allocators.clone_from(&analysis.allocator);
        options.deallocators.clone_from(&analysis.deallocator);
        options.detail = match (report.html.is_some() || report.dot.is_some(), report.invariants) {
            (true, _) => Detail::Everything,
            (false, true) => Detail::LoopHeads,
            (false, false) => Detail::None,
        };
        let read = |path: &PathBuf| text::read_text(path).map(|text| (path.clone(), text));
        let definitions = analysis.definitions.as_ref().map(read).transpose()?;

        let baseline = |path: &PathBuf| {
            Baseline::parse(&text::read_text(path)?)
                .with_context(|| format!("cannot use the baseline {}", path.display()))
        };
        let report_options = ReportOptions {
            property: specification.name().map(String::from),
            invariants: report.invariants,
            statistics: report.stats,
            baseline: report.baseline.as_ref().map(baseline).transpose()?,
            ..ReportOptions::default()
        };

        let wanted = [
            (OutputKind::Html, &report.html),
            (OutputKind::Dot, &report.dot),
            (OutputKind::Reproducer, &report.reproducer),
        ];
        let outputs: Vec<_> =
            wanted.into_iter().filter_map(|(kind, path)| Some(Output { kind, path: path.clone()? })).collect();
        output::check(&outputs, &[inputs, analysis.definitions.as_slice()].concat())?;
        Ok(Session { settings, options, definitions, report_options, outputs, watch })
    }

    /// Whether the property is about signed overflow, which C sources have to be compiled for.
    pub fn checks_overflow(&self) -> bool {
        self.options.property == Property::NoOverflow
    }

    /// Makes each outcome hold the definitions that its proof used.
    pub fn collect_definitions(&mut self) {
        self.options.detail = Detail::Everything;
    }

    /// Whether a long run shows what it is doing on standard error, which must be a terminal.
    pub fn show_progress(&mut self, shown: bool) {
        self.watch.shows_progress = shown;
    }

    /// Setting it, as from a signal handler, ends the run with what is known so far.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.watch.interrupted.clone()
    }

    /// Runs `load` under the session's limits. If one is reached, `load` is left running on its own thread.
    pub fn load<T: Send + 'static>(
        &self,
        load: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<Result<T, Stopped>> {
        let (sender, receiver) = mpsc::channel();
        spawn(load, move |result| drop(sender.send(result)))?;
        let mut progress = self.watch.progress();
        loop {
            let result = receiver.recv_timeout(TICK).map(|result| {
                result.unwrap_or_else(|panic| Err(anyhow!("internal error while loading the program: {panic}")))
            });
            let is_late = self.watch.deadline.is_none() && self.watch.started.elapsed() > LOADING_TIME;
            // The limit comes before an error, since Ctrl-C also reaches the compiler and makes it fail.
            match (result, self.watch.reached().or(is_late.then_some(Limit::Time))) {
                (Ok(Ok(loaded)), _) => return Ok(Ok(loaded)),
                (_, Some(limit)) => return Ok(Err(Stopped(limit))),
                (Ok(Err(error)), None) => return Err(error),
                (Err(_), None) => progress.show(|| "compiling and loading".into()),
            }
        }
    }

    /// The results of a run that never got to the analysis.
    pub fn give_up(self, Stopped(limit): Stopped) -> Results {
        let name = self.settings.analysis.entry.first().map_or("main", String::as_str).into();
        let outcome = Entry { name, ..Entry::default() }.stopped(limit, "while the program was compiled and loaded");
        let analysis = Arc::new(Analysis::new(Program { pointer_bits: 64, ..Program::default() }, &self.options));
        self.results(vec![Part { analysis, outcomes: vec![outcome] }])
    }

    pub fn check(self, targets: Vec<Target>) -> Result<Results> {
        let entries = entries::choose(&targets, &self.settings.analysis)?;
        let (options, definitions) = (self.options.clone(), self.definitions.clone());
        let prepare = move |target: Target| {
            let mut analysis = Analysis::new(target.program, &options);
            if let Some((path, text)) = &definitions {
                analysis = analysis.with_definitions(text).map_err(|error| anyhow!("{}:{error}", path.display()))?;
            }
            Ok((Arc::new(analysis), target.assumptions))
        };
        let (analyses, assumptions): (Vec<_>, Vec<_>) =
            match self.load(|| targets.into_iter().map(prepare).collect())? {
                Ok(prepared) => prepared,
                Err(stopped) => return Ok(self.give_up(stopped)),
            };

        let settings = &self.settings.analysis;
        let width = if entries.len() > 1 { settings.job_count() } else { 1 };
        let auditor = Auditor::new(settings.check_invariants);
        let jobs = entries.iter().map(|&(target, entry)| self.job(analyses[target].clone(), entry, &auditor)).collect();
        let outcomes = Schedule { watch: &self.watch, width, entry_timeout: settings.entry_timeout }.run(jobs)?;
        auditor.finish()?;

        let mut parts: Vec<_> = analyses.into_iter().map(|analysis| Part { analysis, outcomes: vec![] }).collect();
        for ((target, _), mut outcome) in entries.into_iter().zip(outcomes) {
            outcome.assumptions.extend_from_slice(&assumptions[target]);
            parts[target].outcomes.push(outcome);
        }
        parts.retain(|part| !part.outcomes.is_empty());
        Ok(self.results(parts))
    }

    fn job(&self, analysis: Arc<Analysis>, id: FunctionId, auditor: &Auditor) -> Job {
        let function = analysis.program().function(id);
        let entry = Entry { name: function.name.clone(), position: function.position };
        let (mut options, auditor) = (self.options.clone(), auditor.clone());
        let work = move |budget: Budget| {
            options.budget = budget;
            auditor.check(&analysis, id, &options)
        };
        Job { entry, work: Box::new(work) }
    }

    fn results(self, parts: Vec<Part>) -> Results {
        Results { parts, format: self.settings.report.format, options: self.report_options, outputs: self.outputs }
    }
}
