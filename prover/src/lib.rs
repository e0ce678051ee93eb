//! The search for a proof: runs the abstract interpreter, and raises its precision where an alarm points.
//!
//! This crate is a part of Heapwise's engine, with no interface for users.
#![doc(hidden)]

mod agenda;
mod interpreter;
mod library;
mod precision;
mod remedies;
mod roles;
mod survey;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use heapwise_definitions::Task;
use heapwise_domains::canonical::{Canonical, Structure};
use heapwise_domains::combined::Combined;
use heapwise_domains::interface::ShapeDomain;
use heapwise_domains::numeric::AnyNumeric;
use heapwise_domains::shape::{Inductive, Snapshot};
use heapwise_ir::{FunctionId, Kind, Position};
use heapwise_options::{Detail, Options};
use indexmap::IndexSet;

use self::agenda::{Agenda, Trial};
pub use self::interpreter::Setting;
pub use self::interpreter::{Cause, Counts, Effects, GaveUp, Log, Point, Raised};
use self::interpreter::{Contexts, Interpreter, Memo};
pub use self::library::{Flaw, Holding, LibraryProver, Standing};
use self::precision::{Level, Plan};
use self::roles::Effort;
use self::survey::Survey;

pub struct Prover<'a> {
    pub setting: Setting<'a>,
    contexts: Contexts,
    pub agenda: Agenda,
    snapshots: Vec<Snapshot>,
    /// How many attempts with summaries have been made.
    widened_attempts: usize,
    legacy: Option<Legacy>,
    /// The attempt that reached a fixpoint with the fewest alarms.
    pub best: Option<Attempt>,
    /// The last attempt that gave up.
    pub unfinished: Option<Attempt>,
    pub history: Vec<(Work, Duration, Counts)>,
}

/// One run of the interpreter.
pub struct Attempt {
    pub result: Result<(), GaveUp>,
    pub effects: Effects,
    pub log: Log,
    pub states: BTreeMap<Point, Vec<State>>,
}

/// A state of either shape domain.
pub enum State {
    Inductive(Combined<Inductive, AnyNumeric>),
    Canonical(Combined<Canonical, AnyNumeric, Structure>),
}

fn wrapped<T>(recorded: BTreeMap<Point, Vec<T>>, wrap: fn(T) -> State) -> BTreeMap<Point, Vec<State>> {
    recorded.into_iter().map(|(point, states)| (point, states.into_iter().map(wrap).collect())).collect()
}

/// What the prover spent time on.
pub enum Work {
    Snapshots,
    /// `levels` has those that were raised, each with its functions, or with none if that was everywhere.
    Attempt {
        levels: Vec<(String, Vec<FunctionId>)>,
        alarms: usize,
        gave_up: bool,
    },
}

/// The solutions that an attempt leaves to the next, and what they may have assumed.
struct Legacy {
    plan: Plan,
    memo: Memo<Inductive>,
    assumptions: IndexSet<String>,
}

impl<'a> Prover<'a> {
    const ATTEMPTS_BEFORE_SECOND_LOOK: usize = 3;

    pub fn new(task: &'a Task<'a>, options: &'a Options) -> Prover<'a> {
        let survey = Survey::new(&task.program, task.start);
        let blocks = survey.calls.reachable().flat_map(|id| &task.program.function(id).blocks);
        let has_definitions = survey.calls.reachable().any(|id| task.has_users_definition(id));
        let statements = blocks.map(|block| block.statements.len() as u64 + 1).sum();
        Prover {
            agenda: Agenda::new(statements, has_definitions, task.is_guessed),
            contexts: Contexts::new(&survey, options),
            setting: Setting { task, survey, options },
            snapshots: vec![],
            widened_attempts: 0,
            legacy: None,
            best: None,
            unfinished: None,
            history: vec![],
        }
    }

    pub fn is_proved(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.effects.alarms.is_empty())
    }

    pub fn is_exhausted(&self) -> bool {
        self.agenda.queue.is_empty()
    }

    /// Replaces the agenda by one attempt at each level, so that the high ones can be tested on easy programs too.
    pub fn try_every_level(&mut self) {
        if self.widened_attempts == 0 {
            self.look_at_executions(Effort::QUICK);
        }
        self.widened_attempts = Prover::ATTEMPTS_BEFORE_SECOND_LOOK + 1;
        self.agenda.list_every_level(&self.setting.survey, self.contexts.roles());
    }

    /// Makes the next attempt, and returns the work that it took.
    pub fn advance(&mut self) -> u64 {
        let widens =
            |trial: &Trial| ![Level::EXACT, Level::ENUMERATION].iter().any(|it| trial.plan.everywhere.has(*it));
        if self.agenda.queue.front().is_some_and(widens) {
            match self.widened_attempts {
                0 => self.look_at_executions(Effort::QUICK),
                Prover::ATTEMPTS_BEFORE_SECOND_LOOK if !self.agenda.knows_fault => {
                    self.look_at_executions(Effort::THOROUGH)
                }
                _ => {}
            }
            self.widened_attempts += 1;
        }
        let Some(trial) = self.agenda.queue.pop_front() else { return 0 };
        let began = Instant::now();
        let attempt = self.attempt(&trial);
        let (counts, alarms) = (attempt.log.counts, attempt.effects.alarms.len());
        let work = Work::Attempt { levels: trial.plan.levels(), alarms, gave_up: attempt.result.is_err() };
        self.history.push((work, began.elapsed(), counts));

        let is_telling = widens(&trial) || self.unfinished.is_none();
        if alarms > 0 || attempt.result.is_err() {
            self.agenda.conclude(trial, &attempt, self.best.is_some(), &self.setting.survey, self.contexts.roles());
        }
        match attempt.result {
            Ok(()) if self.best.as_ref().is_none_or(|best| alarms < best.effects.alarms.len()) => {
                self.best = Some(attempt)
            }
            Err(_) if is_telling => self.unfinished = Some(attempt),
            _ => {}
        }
        counts.work
    }

    fn interpreter<'t, S: ShapeDomain>(&'t self, trial: &'t Trial) -> Interpreter<'t, S> {
        let mut interpreter = Interpreter::new(&self.setting, &self.contexts, &trial.plan, trial.fuel);
        interpreter.is_impatient = trial.is_impatient;
        interpreter
    }

    fn attempt(&mut self, trial: &Trial) -> Attempt {
        if trial.plan.everywhere.has(Level::SHARING) {
            let mut interpreter = self.interpreter::<Canonical>(trial);
            let (result, effects) = interpreter.run();
            return Attempt {
                result,
                effects,
                log: interpreter.log,
                states: wrapped(interpreter.recorded, State::Canonical),
            };
        }
        // A solution that is reused records no states.
        let legacy = self.legacy.take().filter(|_| self.setting.options.detail == Detail::None);
        let mut interpreter = self.interpreter::<Inductive>(trial);
        if let Some(Legacy { plan, mut memo, assumptions }) = legacy
            && memo.carry_over(&plan, &trial.plan, &self.setting.survey)
        {
            (interpreter.memo, interpreter.log.assumptions) = (memo, assumptions);
            interpreter.log.has_forgotten_variable = true;
        }
        let (result, effects) = interpreter.run();
        let is_portable = interpreter.has_portable_solutions();
        let Interpreter { memo, log, recorded, .. } = interpreter;
        self.legacy =
            is_portable.then(|| Legacy { plan: trial.plan.clone(), memo, assumptions: log.assumptions.clone() });
        Attempt { result, effects, log, states: wrapped(recorded, State::Inductive) }
    }

    /// Guesses the roles of fields. With new ones, the search for a proof starts again.
    fn look_at_executions(&mut self, effort: Effort) {
        let began = Instant::now();
        let work = roles::sample(&self.setting, &self.contexts, effort, &mut self.snapshots);
        let roles = roles::infer(self.setting.task, &self.snapshots);
        if roles != *self.contexts.roles() {
            self.contexts.set_roles(roles);
            self.legacy = None;
            if self.widened_attempts > 0 {
                self.agenda.start_afresh();
            }
        }
        self.history.push((Work::Snapshots, began.elapsed(), Counts { work, ..Counts::default() }));
    }

    /// The attempt whose alarms the user is told of.
    pub fn reported(&self) -> Option<&Attempt> {
        self.best.as_ref().or(self.unfinished.as_ref())
    }

    pub fn alarms(&self) -> Vec<(Kind, Position)> {
        self.reported().into_iter().flat_map(|attempt| attempt.effects.alarms.keys().copied()).collect()
    }
}
