//! The search for a proof: a portfolio of strategies, each of which runs the abstract interpreter once.
//!
//! This crate is a part of Heapwise's engine, with no interface for users.
#![doc(hidden)]

mod interpreter;
mod roles;
mod strategy;
mod survey;

use std::collections::VecDeque;
use std::time::Instant;

use heapwise_definitions::Task;
use heapwise_domains::shape::{Context, Exact, Inductive, Snapshot};
use heapwise_ir::{FunctionId, Kind, Position};
use heapwise_options::Options;

use self::interpreter::Interpreter;
pub use self::interpreter::{Cause, Counts, Effects, GaveUp, Log, Point, Raised};
use self::roles::Effort;
use self::strategy::{Loops, Strategy};
use self::survey::Survey;

pub struct Prover<'a> {
    pub survey: Survey<'a>,
    task: &'a Task,
    pub options: &'a Options,
    context: Context,
    snapshots: Vec<Snapshot>,
    /// How many attempts with summaries have been made.
    widened_attempts: usize,
    pub knows_fault: bool,
    first_fuel: u64,
    /// All that may be tried, each with its first fuel.
    plan: VecDeque<(Strategy, u64)>,
    /// What is still to be tried, each with its fuel. One that runs out goes to the back with more.
    queue: VecDeque<(Strategy, u64)>,
    /// The attempt that reached a fixpoint with the fewest alarms.
    pub best: Option<Attempt>,
    /// The last attempt that gave up, and why.
    pub unfinished: Option<(GaveUp, Attempt)>,
    pub phases: Vec<Phase>,
}

/// One piece of work, for the statistics.
pub struct Phase {
    pub name: String,
    pub time: std::time::Duration,
    pub counts: Vec<(String, u64)>,
}

pub struct Attempt {
    pub effects: Effects,
    pub log: Log,
}

impl<'a> Prover<'a> {
    const FIRST_FUEL: u64 = 60_000;
    const GROWTH_OF_FUEL: u64 = 8;
    const LAST_FUEL: u64 = 100_000_000;
    /// Enumeration also splits where a run leaves a value unknown.
    const FUEL_PER_CONCRETE_STEP: u64 = 50;
    const ATTEMPTS_BEFORE_SECOND_LOOK: usize = 3;

    pub fn new(task: &'a Task, options: &'a Options) -> Prover<'a> {
        let (program, start) = (&task.program, task.start);
        let survey = Survey::new(program, start);
        let statements: usize = survey
            .reachable()
            .flat_map(|id| &program.function(id).blocks)
            .map(|block| block.statements.len() + 1)
            .sum();
        let first_fuel = Prover::FIRST_FUEL + 100 * statements as u64;
        let fuel = |strategy: &Strategy| match strategy.loops {
            Loops::Decided => 2_000 + 4 * statements as u64,
            Loops::Enumerated => Prover::FIRST_FUEL / 8,
            Loops::Widened => first_fuel,
        };
        let is_relevant = |strategy: &Strategy| !strategy.precision.arrays || survey.has_subscripts;
        let plan: VecDeque<_> = Strategy::portfolio(options.numeric)
            .into_iter()
            .filter(is_relevant)
            .map(|strategy| (strategy, fuel(&strategy)))
            .collect();
        let context = interpreter::context(&survey);
        Prover {
            survey,
            task,
            options,
            context,
            snapshots: vec![],
            widened_attempts: 0,
            knows_fault: false,
            first_fuel,
            queue: plan.clone(),
            plan,
            best: None,
            unfinished: None,
            phases: vec![],
        }
    }

    pub fn is_proved(&self) -> bool {
        self.best.as_ref().is_some_and(|best| best.effects.alarms.is_empty())
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty()
    }

    /// Keeps only cheap attempts, since a fault is known. They can still tell what else may fail.
    pub fn lose_interest(&mut self) {
        self.knows_fault = true;
        self.queue.retain(|(strategy, _)| strategy.loops == Loops::Widened);
        for (strategy, fuel) in &mut self.queue {
            (strategy.is_impatient, *fuel) = (false, self.first_fuel - Prover::FIRST_FUEL * 7 / 8);
        }
    }

    /// Tries enumeration next, with fuel for a program all of whose paths took so many concrete steps.
    pub fn expect_few_paths(&mut self, steps: u64) {
        if let Some(place) = self.queue.iter().position(|(strategy, _)| strategy.loops == Loops::Enumerated) {
            let enough = steps.saturating_mul(Prover::FUEL_PER_CONCRETE_STEP).min(Prover::LAST_FUEL / 100);
            let promoted = self.queue.remove(place).map(|(strategy, fuel)| (strategy, fuel.max(enough)));
            promoted.into_iter().for_each(|attempt| self.queue.push_front(attempt));
        }
    }

    pub fn next_strategy(&self) -> Option<Strategy> {
        self.queue.front().map(|(strategy, _)| *strategy)
    }

    /// Gives up the proof, if there is one, so that further attempts can find others. Each loop head has a point in
    /// its log, with no states if the proof says that it is never reached.
    pub fn take_proof(&mut self) -> Option<Log> {
        let mut log = self.best.take_if(|best| best.effects.alarms.is_empty())?.log;
        let is_users = |id: &FunctionId| {
            self.survey.program.function(*id).has_body() && !self.survey.program.function(*id).is_model
        };
        for function in self.survey.reachable().filter(is_users) {
            for nest in &self.survey.body(function).loops {
                log.states.entry(Point { function, position: nest.position, head: Some(nest.head) }).or_default();
            }
        }
        Some(log)
    }

    /// Makes the next attempt, and returns the work that it took.
    pub fn advance(&mut self) -> u64 {
        if self.next_strategy().is_some_and(|strategy| strategy.loops == Loops::Widened) {
            match self.widened_attempts {
                0 => self.look_at_executions(Effort::QUICK),
                Prover::ATTEMPTS_BEFORE_SECOND_LOOK if !self.knows_fault => self.look_at_executions(Effort::THOROUGH),
                _ => {}
            }
            self.widened_attempts += 1;
        }
        let Some((strategy, fuel)) = self.queue.pop_front() else { return 0 };
        let began = Instant::now();
        let mut context =
            Context { precision: strategy.precision, has_forgotten_pointer: false.into(), ..self.context.clone() };
        if let Some(roles) = strategy.second_guesses.then(|| context.roles.second_guess()).flatten() {
            context.roles = roles;
        }
        let (result, effects, log) = match strategy.loops {
            Loops::Widened => {
                Interpreter::<Inductive>::new(&self.survey, self.options, strategy, &context, fuel).run(self.task.start)
            }
            _ => Interpreter::<Exact>::new(&self.survey, self.options, strategy, &context, fuel).run(self.task.start),
        };
        let attempt = Attempt { effects, log };
        let work = attempt.log.counts.work;
        let suffix = if strategy.keeps_dead_variables { ", all variables" } else { "" };
        let name = format!("proof: {}{suffix}{}", strategy.name, if result.is_ok() { "" } else { " (gave up)" });
        self.phases.push(Phase { name, time: began.elapsed(), counts: log_counts(&attempt) });
        self.conclude(strategy, fuel, result, attempt);
        work
    }

    /// Guesses the roles of fields. With new ones, every strategy gets a fresh start.
    fn look_at_executions(&mut self, effort: Effort) {
        let began = Instant::now();
        let work =
            roles::sample(&self.survey, self.task.start, self.options, &self.context, effort, &mut self.snapshots);
        let roles = roles::infer(self.task, &self.snapshots);
        if self.widened_attempts > 0 && roles != self.context.roles {
            self.queue = self.plan.iter().copied().filter(|(strategy, _)| strategy.loops != Loops::Decided).collect();
        }
        self.queue.retain(|(strategy, _)| !strategy.precision.forgets_shared || roles.most_dispensable().is_some());
        self.queue.retain(|(strategy, _)| !strategy.second_guesses || roles.second_guess().is_some());
        self.context.roles = roles;
        self.phases.push(Phase {
            name: "snapshots".into(),
            time: began.elapsed(),
            counts: vec![("work".into(), work)],
        });
    }

    fn conclude(&mut self, strategy: Strategy, fuel: u64, result: Result<(), GaveUp>, attempt: Attempt) {
        let alarms = &attempt.effects.alarms;
        let has_only_leaks = !alarms.is_empty() && alarms.keys().all(|(kind, _)| *kind == Kind::MemoryLeak);
        if has_only_leaks && !strategy.keeps_dead_variables && attempt.log.has_forgotten_variable {
            self.queue.insert(self.queue.len().min(1), (Strategy { keeps_dead_variables: true, ..strategy }, fuel));
        }
        match result {
            Ok(()) => {
                // Only a first fixpoint is worth waiting for when it has alarms.
                self.queue.retain(|(strategy, _)| strategy.is_impatient || self.knows_fault);
                if self.best.as_ref().is_none_or(|best| alarms.len() < best.effects.alarms.len()) {
                    self.best = Some(attempt);
                }
            }
            Err(reason) => {
                match reason {
                    // A stronger strategy would not get further on the little fuel that is left for other faults.
                    GaveUp::OutOfFuel(_) if self.knows_fault => self.queue.clear(),
                    GaveUp::OutOfFuel(_) => self.refuel(strategy, fuel, &attempt),
                    GaveUp::Unsuited(_) => {}
                }
                if strategy.loops == Loops::Widened || self.unfinished.is_none() {
                    self.unfinished = Some((reason, attempt));
                }
            }
        }
    }

    fn refuel(&mut self, strategy: Strategy, fuel: u64, attempt: &Attempt) {
        let has_alarms = !attempt.effects.alarms.is_empty();
        let is_promising =
            !has_alarms && !strategy.keeps_dead_variables && !matches!(attempt.log.cause, Some(Cause::Folding(_)));
        let more = fuel * Prover::GROWTH_OF_FUEL;
        match strategy.loops {
            Loops::Decided => {}
            Loops::Enumerated if has_alarms || more > Prover::LAST_FUEL / 100 => {}
            _ if more > Prover::LAST_FUEL => {}
            _ if has_alarms && self.best.is_some() => {}
            _ if has_alarms && strategy.is_impatient => {
                // If there is to be no proof, the user should at least get all alarms of the cheapest strategy in time.
                let turn = if strategy.is_hasty && !strategy.keeps_dead_variables { 4 } else { usize::MAX };
                self.queue.insert(turn.min(self.queue.len()), (Strategy { is_impatient: false, ..strategy }, fuel));
            }
            // As long as it has no alarm, a stronger strategy would only be slower.
            Loops::Widened if is_promising && more <= self.first_fuel * Prover::GROWTH_OF_FUEL => {
                self.queue.insert(self.queue.len().min(1), (strategy, more))
            }
            _ => self.queue.push_back((strategy, more)),
        }
    }

    pub fn reported(&self) -> Option<&Attempt> {
        self.best.as_ref().or(self.unfinished.as_ref().map(|(_, attempt)| attempt))
    }

    pub fn alarms(&self) -> Vec<(Kind, Position)> {
        self.reported().into_iter().flat_map(|attempt| attempt.effects.alarms.keys().copied()).collect()
    }

    pub fn assumptions(&self) -> Vec<String> {
        self.reported().into_iter().flat_map(|attempt| attempt.log.assumptions.iter().cloned()).collect()
    }
}

fn log_counts(attempt: &Attempt) -> Vec<(String, u64)> {
    let counts = attempt.log.counts;
    let named = [
        ("work", counts.work),
        ("bodies analysed", counts.bodies),
        ("results reused", counts.reused),
        ("iterations", counts.iterations),
        ("most disjuncts", counts.most_states),
        ("alarms", attempt.effects.alarms.len() as u64),
    ];
    named.into_iter().map(|(name, count)| (name.into(), count)).collect()
}
