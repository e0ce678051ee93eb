//! One entry function, from program to verdict: attempts at a proof take turns with the search for a fault.

use std::time::Instant;

use heapwise_client::Api;
use heapwise_definitions as definitions;
use heapwise_definitions::{Checks, Declaration, DefinitionError, Strength, Task, Workspace};
use heapwise_execution::search::Search;
use heapwise_ir::{FunctionId, Program};
use heapwise_models as models;
use heapwise_options::Options;
use heapwise_outcome::{Basis, Finding, Kind, Outcome, Phase, Statistics, Verdict};
use heapwise_prover::{LibraryProver, Prover};

use crate::membership::{self, Audit, Proofs, Violation};
use crate::{ClientProof, Grounds, evidence, guesses};

/// Steps of the concrete interpreter.
const FIRST_FUEL: u64 = 20_000;
const STRIDE: u64 = FIRST_FUEL / 5;
const LAST_FUEL: u64 = 40_000_000;
/// About how many concrete steps take as long as one abstract one. Work is counted, not timed, so that the outcome
/// does not depend on the machine.
const STEPS_PER_WORK: u64 = 8;
/// How many attempts with summaries fail before a program whose paths the search has used up is enumerated.
const ATTEMPTS_BEFORE_ENUMERATION: usize = 3;
/// How many attempts at a proof go on once a fault is known, to find out what else may fail.
const ATTEMPTS_AFTER_FAULT: usize = 2;

const WRONG_GUESS: &str =
    "the precondition is a guess, and may be wrong; `HEAPWISE_ASSUME_STRUCTURE` from <heapwise.h> states the real one";

/// A program with its library models in place. Entries can be analysed from several threads at once.
pub struct Analysis {
    workspace: Workspace,
    definitions: Vec<Declaration>,
}

impl Analysis {
    pub fn new(mut program: Program, options: &Options) -> Analysis {
        models::install(&mut program, options);
        Analysis { workspace: Workspace::new(program), definitions: vec![] }
    }

    /// Reads the definitions that annotations can name, from a text in the definition language.
    pub fn with_definitions(self, text: &str) -> Result<Analysis, DefinitionError> {
        // Usage rules are for the client.
        let (text, _) = heapwise_client::split_corrections(text)?;
        Ok(Analysis { definitions: definitions::parse(&text, self.program())?, ..self })
    }

    pub fn program(&self) -> &Program {
        self.workspace.original()
    }

    /// `options` may differ from those given to [`Analysis::new`] only in their budget.
    pub fn check(&self, entry: FunctionId, options: &Options) -> Outcome {
        let (task, stronger) = self.tasks(entry, options);
        if let Some(stronger) = stronger {
            let guess = guesses::prove_either(&task, &stronger);
            let mut outcome = Contest::new(guess.prover, &guess.task.checks).outcome(guess.task, entry);
            outcome.statistics.phases.extend(guess.search);
            if let Some(counterexample) = &guess.counterexample {
                evidence::add_counterexample(&mut outcome.findings, counterexample);
            }
            let alarms = outcome.findings.iter_mut();
            for alarm in alarms.filter(|it| !matches!(it.kind, Kind::Unsupported | Kind::BudgetExhausted)) {
                alarm.help.insert(0, WRONG_GUESS.into());
            }
            return outcome;
        }
        let mut contest = Contest::new(Prover::new(&task, &task.options), &task.checks);
        contest.run(&task, entry);
        contest.outcome(&task, entry)
    }

    /// What the outcome of `check` rests on.
    #[doc(hidden)]
    pub fn grounds(&self, entry: FunctionId, options: &Options) -> Grounds {
        let (task, stronger) = self.tasks(entry, options);
        Grounds::of(&Vec::from_iter([task].into_iter().chain(stronger)))
    }

    /// The task of an entry, and if its arguments are guessed, another with the stronger guess.
    fn tasks(&self, entry: FunctionId, options: &Options) -> (Task<'_>, Option<Task<'_>>) {
        let prepare = |strength| Task::new(&self.workspace, entry, &self.definitions, options, strength);
        let task = prepare(Strength::Weak);
        let stronger = task.is_guessed.then(|| prepare(Strength::Strong));
        (task, stronger)
    }

    /// Proves `entries` for every client of an API, as far as that goes.
    #[doc(hidden)]
    pub fn check_client(&self, api: &Api, entries: &[FunctionId], options: &Options) -> ClientProof {
        let (task, steps) = Task::of_client(&self.workspace, api, &self.definitions, options);
        let mut prover = LibraryProver::new(&task, api, &steps);
        prover.run(entries);
        ClientProof::of(&prover, api, &steps.steps)
    }

    /// What a verdict covers. `outcome` is that of `check`.
    pub fn basis(&self, entry: FunctionId, options: &Options, outcome: &Outcome) -> Basis {
        let function = self.program().function(entry);
        let takes_pointers = function.parameters.iter().any(|id| function.variables[id.index()].scalar.is_pointer);
        let is_api = options.entries_are_api || takes_pointers;
        match &outcome.precondition {
            _ if function.name == "main" || !is_api => Basis::Program,
            Some(_) => Basis::Guess,
            None if definitions::is_annotated(self.program(), entry) => Basis::Annotation,
            None => Basis::EveryClient,
        }
    }

    /// Tests Heapwise itself: proves the entry again, and holds the proofs to concrete runs. `outcome` is that of `check`.
    pub fn audit(
        &self,
        entry: FunctionId,
        options: &Options,
        outcome: &Outcome,
        proofs: Proofs,
    ) -> Result<Audit, Violation> {
        let (task, stronger) = self.tasks(entry, options);
        let task = stronger.filter(|_| task.precondition != outcome.precondition).unwrap_or(task);
        membership::audit(&task, outcome, proofs)
    }
}

struct Contest<'a> {
    prover: Prover<'a>,
    /// Only started once a proof has failed.
    search: Option<Search<'a>>,
    searched: u64,
    phase: Phase,
    checks: &'a Checks,
}

impl<'a> Contest<'a> {
    fn new(prover: Prover<'a>, checks: &'a Checks) -> Contest<'a> {
        Contest { prover, search: None, searched: 0, phase: Phase::default(), checks }
    }

    fn faults(&self) -> Vec<Finding> {
        self.checks.restate(self.search.as_ref().map_or(vec![], Search::findings))
    }

    fn outcome(self, task: &Task, entry: FunctionId) -> Outcome {
        let mut findings = self.faults();
        let Contest { prover, search, phase, .. } = self;
        let verdict = match (findings.is_empty(), prover.is_proved()) {
            (false, _) => Verdict::Unsafe,
            (true, true) => Verdict::Safe,
            (true, false) => Verdict::Unknown,
        };
        findings.extend(task.checks.restate(open_alarms(&prover, &findings, entry)));
        let mut assumptions = Vec::from_iter(prover.reported().into_iter().flat_map(|it| it.log.assumptions.clone()));
        assumptions.extend(task.options.assume_malloc_succeeds.then(|| "every allocation succeeds".into()));
        let name = task.program.function(entry).name.clone();
        let shown = evidence::Shown::of(&prover);
        let (invariants, definitions) = shown.as_ref().map(|shown| shown.invariants(&name)).unwrap_or_default();
        let mut phases = evidence::phases(&prover.history, &task.program);
        phases.extend(search.is_some().then_some(phase));
        Outcome {
            entry: name,
            verdict,
            precondition: task.precondition.clone(),
            assumptions,
            findings,
            proved: shown.map(|shown| shown.proved()).unwrap_or_default(),
            invariants,
            definitions,
            statistics: Statistics { phases },
        }
    }

    fn run(&mut self, task: &'a Task, entry: FunctionId) {
        let options = &task.options;
        let (mut attempts, mut attempts_after_fault) = (0, 0);
        while !options.budget.is_spent() {
            let work = self.prover.advance();
            attempts += 1;
            if self.prover.is_proved() {
                return;
            }
            if options.skips_search {
                match self.prover.is_exhausted() {
                    true => return,
                    false => continue,
                }
            }
            // The first attempt gives up at any loop, which is no sign of a fault.
            if attempts == 1 && self.prover.alarms().is_empty() {
                continue;
            }
            let fuel = if self.prover.is_exhausted() { self.searched } else { work * STEPS_PER_WORK };
            let search = self.search_for(fuel.max(FIRST_FUEL), task, entry);
            let (is_search_over, (_, steps)) = (search.is_exhausted(), search.effort());
            let faults = if search.has_findings() { self.faults() } else { vec![] };
            if is_search_over && faults.is_empty() && attempts == ATTEMPTS_BEFORE_ENUMERATION {
                self.prover.agenda.expect_few_paths(steps);
            }
            if !faults.is_empty() {
                attempts_after_fault += 1;
                self.prover.agenda.lose_interest();
                if attempts_after_fault > ATTEMPTS_AFTER_FAULT || open_alarms(&self.prover, &faults, entry).is_empty() {
                    return;
                }
            }
            if self.prover.is_exhausted() && (is_search_over || self.searched >= LAST_FUEL) {
                return;
            }
        }
    }

    fn search_for(&mut self, fuel: u64, task: &'a Task, entry: FunctionId) -> &Search<'a> {
        let began = Instant::now();
        let search = self.search.get_or_insert_with(|| Search::new(task));
        let (alarms, mut goal) = (self.prover.alarms(), self.searched + fuel);
        while self.searched < goal && !search.is_exhausted() && !task.options.budget.is_spent() {
            search.run(STRIDE, &alarms);
            self.searched += STRIDE;
            if search.has_findings() {
                // Other faults get a little more time, unless the prover has shown that there are none.
                let is_all_known = open_alarms(&self.prover, &search.findings(), entry).is_empty();
                goal = goal.min(self.searched + if is_all_known { 0 } else { FIRST_FUEL });
            }
        }
        let (runs, steps) = search.effort();
        let counts = vec![("runs".into(), runs), ("steps".into(), steps)];
        self.phase = Phase { name: "search".into(), time: self.phase.time + began.elapsed(), counts };
        search
    }
}

/// The prover's findings that no confirmed fault accounts for.
fn open_alarms(prover: &Prover, faults: &[Finding], entry: FunctionId) -> Vec<Finding> {
    let accounts_for = |fault: &Finding, alarm: &Finding| {
        // The prover forgets dead variables, so it can see a block lost earlier than a real run does.
        let is_same_block =
            || alarm.notes.first().is_some_and(|site| fault.notes.iter().any(|note| note.position == site.position));
        let is_same_leak = fault.kind.is_leak() && alarm.kind.is_leak() && is_same_block();
        alarm.coincides_with(fault.kind, fault.position) || is_same_leak
    };
    let mut alarms = evidence::findings(prover, entry);
    alarms.retain(|alarm| !faults.iter().any(|fault| accounts_for(fault, alarm)));
    alarms
}
