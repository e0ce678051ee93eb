//! The outcomes of a run, gathered: each finding once, one verdict, one exit code.

use std::collections::HashMap;
use std::path::PathBuf;

use heapwise_ir::{FileId, Position, Program};
use heapwise_outcome::{Basis, Exploration, Finding, Invariant, Kind, Outcome, Phase, TypeInvariant, Verdict};
use indexmap::IndexSet;

use crate::source::Sources;
use crate::suppression::{self, Suppression};
use crate::{Baseline, fingerprint};

#[derive(Clone, Debug, Default)]
pub struct ReportOptions {
    /// Whether text has ANSI colours.
    pub colour: bool,
    /// The property that was checked; `None` for the default checks.
    pub property: Option<String>,
    /// Whether text and JSON show the states at loop heads.
    pub invariants: bool,
    /// Whether text and JSON show times and counts. Without them, the same input gives the same report.
    pub statistics: bool,
    /// Findings that do not fail the run.
    pub baseline: Option<Baseline>,
    /// `None` for the version of this crate.
    pub tool_version: Option<String>,
    /// What paths in SARIF and in fingerprints are relative to; `None` for the working directory.
    pub root: Option<PathBuf>,
}

#[derive(Debug)]
pub struct Report {
    pub(crate) options: ReportOptions,
    /// Every position in the report refers to these files, not to those of its program.
    pub(crate) sources: Sources,
    pub(crate) entries: Vec<Entry>,
    /// Confirmed faults first.
    pub(crate) findings: Vec<Listed>,
    /// The work of each generated client.
    pub(crate) client_efforts: Vec<Phase>,
    /// The invariants of the types of each library, and the definitions that they use.
    pub(crate) types: Vec<TypeInvariant>,
    pub(crate) type_definitions: Vec<String>,
    /// The name of each type, and what the functions do with it.
    pub(crate) type_rules: Vec<(String, String)>,
    /// From the root: where SARIF puts a finding that has no position.
    pub(crate) first_input: Option<PathBuf>,
    /// What the files of the program that was added last are called here.
    last_files: Vec<FileId>,
}

#[derive(Debug)]
pub(crate) struct Entry {
    /// Its findings have moved to [`Report::findings`].
    pub outcome: Outcome,
    pub position: Position,
    /// The name, with the file if another entry has that name too.
    pub label: String,
    pub basis: Option<Basis>,
    /// The rules that the generated client kept in calling it.
    pub usage: Option<String>,
    /// Why the generated client has not called it.
    pub undriven: Option<String>,
    /// Why the proof for every client does not cover it.
    pub uncovered: Option<String>,
    /// The lines that its proof never got to.
    pub unreached: Vec<Position>,
}

/// A finding with what the report knows about it.
#[derive(Debug)]
pub(crate) struct Listed {
    pub finding: Finding,
    /// The entries that reach it, as indices into [`Report::entries`].
    pub entries: Vec<usize>,
    pub fingerprint: String,
    pub suppression: Option<Suppression>,
    pub in_baseline: bool,
    /// The calls of the generated client that show it, as C.
    pub calls: Vec<String>,
}

impl Listed {
    pub fn fails_the_run(&self) -> bool {
        self.suppression.is_none() && !self.in_baseline
    }
}

impl Report {
    pub fn new(program: &Program, outcomes: Vec<Outcome>, options: ReportOptions) -> Report {
        let sources = Sources::new(options.root.as_deref());
        let (entries, findings, client_efforts, types, type_definitions, type_rules, last_files) = Default::default();
        let mut report = Report {
            options,
            sources,
            entries,
            findings,
            client_efforts,
            types,
            type_definitions,
            type_rules,
            first_input: None,
            last_files,
        };
        report.add(program, outcomes);
        report
    }

    /// Adds the outcomes of another program, such as another `main` of the same build.
    pub fn add(&mut self, program: &Program, outcomes: Vec<Outcome>) {
        let files: Vec<FileId> = program.files.iter().map(|path| self.sources.add(path)).collect();
        self.last_files.clone_from(&files);
        let renumber = |position| renumbered(position, &files);
        let defined = program.functions.iter().rev().filter(|function| function.has_body());
        let positions: HashMap<&str, Position> =
            defined.map(|function| (function.name.as_str(), function.position)).collect();
        for mut outcome in outcomes {
            outcome.for_each_position(|position| *position = renumber(*position));
            for finding in std::mem::take(&mut outcome.findings) {
                self.list(finding, self.entries.len());
            }
            let position = renumber(positions.get(outcome.entry.as_str()).copied().unwrap_or_default());
            self.entries.push(Entry {
                label: outcome.entry.clone(),
                outcome,
                position,
                basis: None,
                usage: None,
                undriven: None,
                uncovered: None,
                unreached: vec![],
            });
        }
        self.findings.sort_by_key(|listed| !listed.finding.is_confirmed());
        self.label_entries();
        fingerprint::assign(&mut self.findings, &self.entries, &self.sources);
        if let Some(baseline) = &self.options.baseline {
            for listed in &mut self.findings {
                listed.in_baseline = baseline.covers(&listed.fingerprint, listed.finding.is_confirmed());
            }
        }
    }

    /// Says more of the outcomes that were added last: the basis of each, and what their generated client found.
    pub fn describe_last_added(&mut self, bases: &[Basis], exploration: Option<&Exploration>) {
        let first = self.entries.len().saturating_sub(bases.len());
        self.entries[first..].iter_mut().zip(bases).for_each(|(entry, basis)| entry.basis = Some(*basis));
        let Some(exploration) = exploration else { return };
        for entry in &mut self.entries[first..] {
            let own = |texts: &[(String, String)]| {
                texts.iter().find(|(name, _)| *name == entry.outcome.entry).map(|(_, text)| text.clone())
            };
            (entry.usage, entry.undriven) = (own(&exploration.usage), own(&exploration.undriven));
            entry.uncovered = own(&exploration.uncovered);
            let unreached = exploration.unreached.iter().filter(|(name, _)| *name == entry.outcome.entry);
            entry.unreached =
                unreached.flat_map(|(_, lines)| lines).map(|it| renumbered(*it, &self.last_files)).collect();
        }
        for listed in self.findings.iter_mut().filter(|listed| listed.entries[0] >= first) {
            if let Some(fault) = exploration.faults.iter().find(|fault| fault.is_about(&listed.finding)) {
                listed.calls.clone_from(&fault.calls);
            }
        }
        self.client_efforts.extend([&exploration.effort].into_iter().chain(&exploration.attempts).cloned());
        self.type_rules.extend_from_slice(&exploration.type_rules);
        self.types.extend_from_slice(&exploration.types);
        self.type_definitions.push(exploration.definitions.clone());
    }

    /// `Safe` only if there are entries and all are proved. Baselines and suppressions have no say.
    pub fn verdict(&self) -> Verdict {
        if self.count(Verdict::Unsafe) > 0 {
            Verdict::Unsafe
        } else if !self.entries.is_empty() && self.count(Verdict::Safe) == self.entries.len() {
            Verdict::Safe
        } else {
            Verdict::Unknown
        }
    }

    /// 0 for `Safe`, 1 for `Unsafe` and 3 for `Unknown`, leaving out findings that are suppressed or in the baseline.
    pub fn exit_code(&self) -> u8 {
        let mut undecided = self.entries.is_empty();
        for (index, entry) in self.entries.iter().enumerate() {
            let verdict = entry.outcome.verdict;
            let without_findings = self.findings_of(index).next().is_none();
            let failing: Vec<&Listed> = self.findings_of(index).filter(|listed| listed.fails_the_run()).collect();
            let has_fault = failing.iter().any(|listed| listed.finding.is_confirmed());
            match verdict {
                Verdict::Safe => {}
                Verdict::Unsafe if has_fault || without_findings => return 1,
                _ => undecided |= without_findings || !failing.is_empty(),
            }
        }
        if undecided { 3 } else { 0 }
    }

    pub(crate) fn count(&self, verdict: Verdict) -> usize {
        self.entries.iter().filter(|entry| entry.outcome.verdict == verdict).count()
    }

    pub(crate) fn findings_of(&self, entry: usize) -> impl Iterator<Item = &Listed> {
        self.findings.iter().filter(move |listed| listed.entries.contains(&entry))
    }

    pub(crate) fn entry_labels(&self, listed: &Listed) -> Vec<&str> {
        listed.entries.iter().map(|&entry| self.entries[entry].label.as_str()).collect()
    }

    /// Those of all entries, each once.
    pub(crate) fn assumptions(&self) -> Vec<&str> {
        let all = self.entries.iter().flat_map(|entry| &entry.outcome.assumptions);
        all.map(String::as_str).collect::<IndexSet<_>>().into_iter().collect()
    }

    /// The text of the definitions that each entry used, each text once.
    pub(crate) fn definitions(&self) -> IndexSet<&str> {
        let of_entries = self.entries.iter().map(|entry| &entry.outcome.definitions);
        self.type_definitions.iter().chain(of_entries).map(|text| text.trim()).filter(|text| !text.is_empty()).collect()
    }

    pub(crate) fn tool_version(&self) -> &str {
        self.options.tool_version.as_deref().unwrap_or(env!("CARGO_PKG_VERSION"))
    }

    fn list(&mut self, finding: Finding, entry: usize) {
        // One helper may read what two functions have each freed too early.
        let freed_at = |finding: &Finding| {
            let is_use_after_free = finding.kind == Kind::UseAfterFree && finding.is_confirmed();
            finding.notes.last().filter(|_| is_use_after_free).map(|note| note.position)
        };
        let is_shared = |listed: &&mut Listed| {
            let known = &listed.finding;
            // One entry's findings are distinct even if they read alike, as do two blocks lost at one `return`.
            (known.kind, known.position, known.is_confirmed())
                == (finding.kind, finding.position, finding.is_confirmed())
                && (&known.function, &known.message) == (&finding.function, &finding.message)
                && freed_at(known) == freed_at(&finding)
                && !listed.entries.contains(&entry)
                && finding.kind != Kind::BudgetExhausted
        };
        match self.findings.iter_mut().find(is_shared) {
            Some(listed) => listed.entries.push(entry),
            None => self.findings.push(Listed {
                suppression: suppression::find(&self.sources, &finding),
                finding,
                entries: vec![entry],
                fingerprint: String::new(),
                in_baseline: false,
                calls: vec![],
            }),
        }
    }

    fn label_entries(&mut self) {
        let mut uses: HashMap<String, usize> = HashMap::new();
        for entry in &self.entries {
            *uses.entry(entry.outcome.entry.clone()).or_default() += 1;
        }
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let name = &entry.outcome.entry;
            if uses[name] > 1 {
                entry.label = match self.sources.file(entry.position) {
                    Some(file) => format!("{name} ({})", file.name),
                    None => format!("{name} (entry {})", index + 1),
                };
            }
        }
    }
}

impl Entry {
    pub fn loop_invariants(&self) -> impl Iterator<Item = &Invariant> {
        self.outcome.invariants.iter().filter(|invariant| invariant.is_loop_head)
    }
}

fn renumbered(position: Position, files: &[FileId]) -> Position {
    match files.get(position.file.index()) {
        Some(&file) if position.is_known() => Position { file, ..position },
        _ => Position::default(),
    }
}
