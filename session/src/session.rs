//! A run, from its settings to its results.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use heapwise_engine::models::{EffectError, Effects};
use heapwise_engine::{Analysis, Detail, Options, Property};
use heapwise_ir::{FunctionId, Program, Prototypes};
use heapwise_report::{Baseline, ReportOptions};

use crate::audit::Auditor;
use crate::cache::{Cache, DEFAULT_CAPACITY};
use crate::output::{self, Output, OutputKind};
use crate::prepared::Prepared;
use crate::results::Part;
use crate::schedule::{Entry, Schedule};
use crate::settings::FurtherCheck;
use crate::watch::{Limit, TICK, Watch};
use crate::{Results, Settings, Specification, Target, entries, text};

/// How long compiling and loading may take if there is no `--timeout`.
const LOADING_TIME: Duration = Duration::from_secs(600);

pub struct Session {
    settings: Settings,
    options: Options,
    /// The file that `--definitions` names, and its text.
    definitions: Option<(PathBuf, String)>,
    report_options: ReportOptions,
    first_input: Option<PathBuf>,
    outputs: Vec<Output>,
    watch: Watch,
    cache: Option<Cache>,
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
        options.checks_handles = analysis.includes(FurtherCheck::Handles);
        options.checks_initialisation = analysis.includes(FurtherCheck::Uninitialised);
        if !analysis.checks.is_empty() && options.property != Property::Default {
            anyhow::bail!("--check adds to the default checks, which --property or a task file replaces");
        }
        options.volatile_inputs = analysis.volatile_inputs;
        options.devices = joined(analysis.devices.clone());
        options.skips_search = analysis.prover_only;
        options.skips_counterexamples = analysis.prover_only;
        options.numeric = analysis.numeric.map(Into::into);
        options.allocators.clone_from(&analysis.allocator);
        options.deallocators.clone_from(&analysis.deallocator);
        options.effects = read_effects(&analysis.effects)?;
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
            (OutputKind::Reproducers, &analysis.reproducers),
        ];
        let outputs: Vec<_> =
            wanted.into_iter().filter_map(|(kind, path)| Some(Output { kind, path: path.clone()? })).collect();
        output::check(&outputs, &[inputs, analysis.definitions.as_slice(), &analysis.effects].concat())?;
        // What has run out of time would do so again, but not with more.
        let limits = (analysis.timeout, analysis.entry_timeout);
        let (text, capacity) = (definitions.as_ref().map(|it| &it.1), analysis.cache_size.unwrap_or(DEFAULT_CAPACITY));
        let cache = analysis.cache.as_ref().map(|folder| Cache::open(folder, capacity, (text, limits))).transpose()?;
        Ok(Session {
            settings,
            options,
            definitions,
            report_options,
            first_input: inputs.first().cloned(),
            outputs,
            watch,
            cache,
        })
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
        let worker = self.watch.worker()?;
        worker.run(load, move |result| drop(sender.send(result)));
        let mut progress = self.watch.progress();
        loop {
            let result = receiver.recv_timeout(TICK).map(|result| {
                result.unwrap_or_else(|panic| Err(anyhow!("internal error while loading the program: {panic}")))
            });
            let is_late = self.watch.deadline.is_none() && self.watch.started.elapsed() > LOADING_TIME;
            // The limit comes before an error, since Ctrl-C also reaches the compiler and makes it fail.
            match (result, self.watch.reached().or(is_late.then_some(Limit::Time))) {
                (Ok(Ok(loaded)), _) => {
                    self.watch.keep(worker);
                    return Ok(Ok(loaded));
                }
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
        self.results(vec![Part::of(analysis, vec![outcome])])
    }

    /// Without prototypes no client is generated, so a library gets only proofs.
    pub fn check(self, targets: Vec<Target>) -> Result<Results> {
        self.check_described(targets.into_iter().map(|target| (target, Prototypes::default())).collect())
    }

    pub fn check_described(self, targets: Vec<(Target, Prototypes)>) -> Result<Results> {
        let (targets, prototypes): (Vec<_>, Vec<_>) = targets.into_iter().unzip();
        let settings = &self.settings.analysis;
        let entries = entries::choose(&targets, settings)?;
        entries::check_allocators(&targets, settings)?;
        let api_entries = |(index, target): (usize, &Target)| {
            let is_api =
                |&&(of, entry): &&(usize, FunctionId)| of == index && entries::is_api(&target.program, entry, settings);
            entries.iter().filter(is_api).map(|(_, entry)| *entry).collect::<Vec<_>>()
        };
        let inputs: Vec<_> = targets.iter().enumerate().map(api_entries).zip(prototypes).collect();
        let (options, definitions, named) = (self.options.clone(), self.definitions.clone(), settings.entry.clone());
        let cache = self.cache.clone();
        let prepare = move |(target, (api_entries, prototypes))| {
            Prepared::new(target, api_entries, &named, &prototypes, &options, &definitions, cache.as_ref())
        };
        let prepared: Vec<Prepared> = match self.load(|| targets.into_iter().zip(inputs).map(prepare).collect())? {
            Ok(prepared) => prepared,
            Err(stopped) => return Ok(self.give_up(stopped)),
        };

        let mut jobs = Vec::from_iter(prepared.iter().filter_map(Prepared::client_job));
        let auditor = Auditor::new(settings.check_invariants);
        jobs.extend(entries.iter().map(|&(target, entry)| prepared[target].job(entry, &auditor)));
        let width = if jobs.len() > 1 { settings.job_count() } else { 1 };
        let mut endings = Schedule { watch: &self.watch, width, entry_timeout: settings.entry_timeout }.run(jobs)?;
        let outcomes = endings.split_off(endings.len() - entries.len());
        self.cache.iter().for_each(Cache::close);
        auditor.finish()?;

        let mut parts: Vec<_> = prepared.iter().map(|target| Part::of(target.analysis.clone(), vec![])).collect();
        for (&(index, entry), outcome) in entries.iter().zip(outcomes) {
            let target = &prepared[index];
            // The job of an entry may have ended before that of the client.
            let mut outcome = target.client_results.outcome_of(entry).unwrap_or(outcome);
            outcome.assumptions.extend_from_slice(&target.assumptions);
            parts[index].bases.push(target.analysis.basis(entry, &target.options_for(entry), &outcome));
            parts[index].outcomes.push(outcome);
        }
        let searched = prepared.iter().enumerate().filter(|(_, target)| target.client.is_some());
        for ((index, target), ending) in searched.zip(endings) {
            let own = Vec::from_iter(entries.iter().filter(|entry| entry.0 == index).map(|entry| entry.1));
            let part = &mut parts[index];
            part.exploration = Some(target.client_results.clone().finish(ending, &own, &mut part.outcomes));
        }
        parts.retain(|part| !part.outcomes.is_empty());
        Ok(self.results(parts))
    }

    fn results(self, parts: Vec<Part>) -> Results {
        let (format, has_details) = (self.settings.report.format, self.settings.analysis.details);
        Results {
            parts,
            format,
            has_details,
            options: self.report_options,
            first_input: self.first_input,
            outputs: self.outputs,
        }
    }
}

/// Ranges that touch become one, so that an access may span them.
fn joined(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        last.end = if touches { last.end.max(next.end) } else { last.end };
        touches
    });
    ranges
}

fn read_effects(paths: &[PathBuf]) -> Result<Vec<String>> {
    let mut all = Effects::default();
    let read = |path: &PathBuf| {
        let text = text::read_text(path)?;
        match all.read(&text) {
            Ok(()) => Ok(text),
            Err(EffectError { line, column, message }) => {
                anyhow::bail!("{}:{line}:{column}: {message}", path.display())
            }
        }
    };
    paths.iter().map(read).collect()
}
