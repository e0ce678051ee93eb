//! Looks for executions that fail.
//!
//! Three strategies share the fuel evenly: seeded runs, mutations of runs that got somewhere new, and symbolic
//! exploration. They only propose choices. A fault counts once the interpreter has shown it again from those choices.

mod corpus;
mod counterexample;
mod coverage;
mod frontier;
mod minimise;
mod script;
pub mod solver;
mod steering;
pub mod story;
mod symbolic;

use std::rc::Rc;

use heapwise_definitions::Task;
use heapwise_ir::Position;
use heapwise_outcome::{Finding, Kind};
use rustc_hash::FxHashSet;

use self::corpus::Corpus;
pub use self::counterexample::{Counterexample, counterexample};
pub use self::coverage::Coverage;
use self::coverage::Progress;
use self::frontier::Frontier;
use self::script::{Player, Script};
use self::steering::Steering;
use crate::concrete::{Chooser, End, Fault, Image, Machine, Random, Run, Seeded, Site};

/// The least bound on the steps of a run.
const SHORT_RUN: u64 = 2000;
/// What the cheap strategies may spend before symbolic exploration starts.
const HEAD_START: u64 = 3000;
const MAX_FINDINGS: usize = 200;

#[derive(Clone, Copy)]
enum Strategy {
    Seeded,
    Mutation,
    Symbolic,
    /// Gives more steps to runs that were getting somewhere when they were cut off.
    Patience,
}

#[derive(Clone, Copy)]
enum Goal {
    Faults,
    Counterexample { counts_leaks: bool },
}

/// Deterministic: the same calls give the same findings, unless the budget runs out.
pub struct Search<'p> {
    image: Image<'p>,
    random: Random,
    coverage: Coverage,
    steering: Steering,
    frontier: Frontier,
    corpus: Corpus,
    unfinished: Vec<Rc<Script>>,
    /// The steps that every run takes before its first choice, as far as is known.
    warm_up: u64,
    /// Grows with the fuel, so that one run cannot overdraw it by much.
    longest_run: u64,
    runs: u64,
    granted: u64,
    spent: u64,
    spent_by_strategy: [u64; 4],
    is_exhausted: bool,
    known_faults: FxHashSet<(Kind, Site)>,
    findings: Vec<Finding>,
    goal: Goal,
    counterexample: Option<Counterexample>,
}

impl<'p> Search<'p> {
    pub fn new(task: &'p Task) -> Search<'p> {
        let mut image = Image::new(&task.program, task.start, &task.options);
        image.queries = &task.queries;
        Search::over(image, Goal::Faults)
    }

    fn over(image: Image<'p>, goal: Goal) -> Search<'p> {
        Search {
            coverage: Coverage::new(image.edge_count()),
            image,
            random: Random(0),
            steering: Steering::default(),
            frontier: Frontier::default(),
            corpus: Corpus::default(),
            unfinished: vec![],
            warm_up: 0,
            longest_run: 0,
            runs: 0,
            granted: 0,
            spent: 0,
            spent_by_strategy: [0, HEAD_START, HEAD_START, HEAD_START],
            is_exhausted: false,
            known_faults: FxHashSet::default(),
            findings: vec![],
            goal,
            counterexample: None,
        }
    }

    /// Does about `fuel` more steps, with an eye on `alarms`. Stops early when the budget is spent.
    pub fn run(&mut self, fuel: u64, alarms: &[(Kind, Position)]) {
        self.steering.aim(&self.image, alarms);
        self.granted = self.granted.saturating_add(fuel);
        self.longest_run = fuel.max(self.granted / 2).max(SHORT_RUN);
        while self.spent < self.granted && !self.is_exhausted && !self.image.options.budget.is_spent() {
            let (strategy, before) = (self.next_strategy(), self.spent);
            match strategy {
                Strategy::Seeded => self.try_seed(),
                Strategy::Mutation => self.try_mutation(),
                Strategy::Symbolic => self.explore(),
                Strategy::Patience => self.try_longer(),
            }
            self.spent += 1;
            self.spent_by_strategy[strategy as usize] += self.spent - before;
        }
    }

    /// The distinct faults so far, each confirmed by a replay, in the order of the source.
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = self.findings.clone();
        findings.sort_by_key(|finding| (finding.position, finding.kind));
        findings
    }

    pub fn has_findings(&self) -> bool {
        !self.findings.is_empty()
    }

    /// Whether more fuel would be wasted. That proves nothing: some executions may have been inconclusive.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// How many runs, and how many steps, the search has taken.
    pub fn effort(&self) -> (u64, u64) {
        (self.runs, self.spent)
    }

    fn next_strategy(&self) -> Strategy {
        let has_choices = !self.corpus.is_empty();
        let can_go_on = self.unfinished.last().is_some_and(|script| 2 * script.work <= self.longest_run);
        let candidates = [
            (Strategy::Seeded, true),
            (Strategy::Mutation, has_choices),
            (Strategy::Symbolic, has_choices),
            (Strategy::Patience, can_go_on),
        ];
        let available = candidates.into_iter().filter_map(|(strategy, is_available)| is_available.then_some(strategy));
        available.min_by_key(|&strategy| self.spent_by_strategy[strategy as usize]).unwrap_or(Strategy::Seeded)
    }

    /// A bound for a run that is expected to take about `expected` steps. Half of all runs get little slack, a quarter
    /// twice as much, and so on: no length is out of reach, and endless loops cannot take all the fuel.
    fn step_limit(&mut self, expected: u64) -> u64 {
        let slack = SHORT_RUN << self.random.next().trailing_zeros().min(32);
        (2 * expected.max(self.warm_up) + slack).min(self.longest_run)
    }

    fn try_seed(&mut self) {
        let (limit, constants) = (self.step_limit(0), Rc::clone(&self.image.constants));
        if self.runs == 0 {
            self.attempt(&mut Player::new(&Script::default(), None), self.longest_run.min(8 * SHORT_RUN), false);
        } else {
            self.attempt(&mut Seeded::new(self.runs, &constants), limit, false);
        }
    }

    fn try_mutation(&mut self) {
        let Some((parent, goal)) = self.corpus.pick(&mut self.random) else { return };
        let constants = Rc::clone(&self.image.constants);
        let mut seeded = Seeded::new(self.runs, &constants);
        let script = match goal.filter(|_| !self.random.one_in(3)) {
            Some(goal) => parent.nudged(&mut self.random, self.coverage.distance(goal)),
            None => parent.mutated(&mut self.random, &mut seeded),
        };
        let (limit, fallback) = (self.step_limit(parent.work), self.random.one_in(2).then_some(seeded));
        self.spent += script.len() as u64;
        self.attempt(&mut Player::new(&script, fallback), limit, false);
    }

    fn try_longer(&mut self) {
        let Some(script) = self.unfinished.pop() else { return };
        let limit = (4 * script.work).min(self.longest_run);
        if let Some((run, progress)) = self.attempt(&mut Player::new(&script, None), limit, false)
            && !progress.is_any()
            && run.end == End::OutOfSteps
            && run.choices.len() == script.len()
        {
            // It is busy with something that needs no more choices, so it may yet finish.
            self.unfinished.insert(0, Rc::new(Script::of(&run)));
        }
    }

    /// Makes one run and learns all that there is to learn from it.
    fn attempt(&mut self, chooser: &mut dyn Chooser, limit: u64, traced: bool) -> Option<(Run<'p>, Progress)> {
        let Some(machine) = Machine::new(&self.image, chooser) else {
            self.is_exhausted = true;
            return None;
        };
        let mut machine = if traced { machine.traced() } else { machine };
        let end = machine.run(limit, &self.image.options.budget, |_, turn| {
            turn.into_iter().for_each(|turn| self.coverage.note(turn));
            Ok(())
        });
        let run = machine.finish(end);
        let progress = self.coverage.finish_run();
        (self.runs, self.spent) = (self.runs + 1, self.spent + run.work);
        self.warm_up = run.choices.first().map_or(run.work.max(self.warm_up), |choice| choice.moment.step);
        self.is_exhausted |= run.choices.is_empty() && end != End::OutOfSteps;
        match self.goal {
            Goal::Faults => run.faults.iter().for_each(|fault| self.confirm(&run, fault)),
            Goal::Counterexample { counts_leaks } if self.counterexample.is_none() => {
                self.counterexample = Counterexample::in_run(&run, &self.image, counts_leaks);
                self.is_exhausted |= self.counterexample.is_some();
            }
            Goal::Counterexample { .. } => {}
        }
        if !run.choices.is_empty() && (progress.is_any() || self.corpus.is_empty()) {
            self.keep(&run, &progress, traced);
        }
        Some((run, progress))
    }

    fn keep(&mut self, run: &Run, progress: &Progress, traced: bool) {
        let script = Rc::new(Script::of(run));
        if !traced {
            self.frontier.add_seed(Rc::clone(&script));
        }
        if run.end == End::OutOfSteps {
            self.unfinished.drain(..self.unfinished.len().saturating_sub(8));
            self.unfinished.push(Rc::clone(&script));
        }
        self.corpus.add(&script, progress, &self.coverage);
    }

    fn confirm(&mut self, run: &Run<'p>, fault: &Fault<'p>) {
        let identity = (fault.kind, fault.moment.site);
        if self.known_faults.contains(&identity) {
            return;
        }
        let (witness, work) = minimise::shortest(&self.image, Script::of(run), identity, &self.image.options.budget);
        self.spent += work;
        if let Some(finding) = witness.and_then(|witness| story::tell(&self.image, &self.image.options, &witness)) {
            self.known_faults.insert(identity);
            self.findings.push(finding);
            self.is_exhausted |= self.findings.len() >= MAX_FINDINGS;
        }
    }
}
