//! Shares the attempts at a proof between two guesses of a precondition, and ends them once none can succeed.

use std::time::Instant;

use heapwise_definitions::Task;
use heapwise_execution::search::{Counterexample, counterexample};
use heapwise_outcome::Phase;
use heapwise_prover::Prover;

/// Enough to try each remedy once.
const ATTEMPTS: usize = 14;

/// The work on one guess.
pub struct Guess<'a> {
    pub task: &'a Task<'a>,
    pub prover: Prover<'a>,
    attempts: usize,
    /// What the search for a counterexample took, once it is over.
    pub search: Option<Phase>,
    /// An execution that meets the guess and fails. No precision can prove that away.
    pub counterexample: Option<Counterexample>,
}

impl<'a> Guess<'a> {
    fn new(task: &'a Task<'a>) -> Guess<'a> {
        Guess { task, prover: Prover::new(task, &task.options), attempts: 0, search: None, counterexample: None }
    }

    fn has_alarms(&self) -> bool {
        !self.prover.alarms().is_empty()
    }

    /// Whether the assertions that it trusts contradict the rest of it, so that a proof covers no call at all.
    fn is_hollow(&self) -> bool {
        let ends_nowhere = self.prover.best.as_ref().is_some_and(|best| best.log.stops == 0);
        self.task.trusts_assertions && self.prover.is_proved() && ends_nowhere
    }

    fn is_open(&self) -> bool {
        !(self.prover.is_proved() || self.prover.is_exhausted() || self.task.options.budget.is_spent())
    }

    fn advance_while(&mut self, goes_on: impl Fn(&Guess) -> bool) {
        while self.is_open() && goes_on(self) {
            // The first attempt gives up at any loop, which is no sign of a fault.
            if self.search.is_none() && (self.has_alarms() || self.attempts > 1) {
                self.refute();
            }
            if self.counterexample.is_some() {
                return;
            }
            self.prover.advance();
            self.attempts += 1;
        }
    }

    fn refute(&mut self) {
        if !self.task.options.skips_counterexamples {
            let began = Instant::now();
            let (found, steps) = counterexample(self.task, &self.prover.alarms());
            let (name, counts) = ("search for a counterexample".into(), vec![("steps".into(), steps)]);
            (self.counterexample, self.search) = (found, Some(Phase { name, time: began.elapsed(), counts }));
        }
    }

    /// A guess that cannot be proved gets one more attempt, to tell what else may fail.
    fn concluded(mut self) -> Guess<'a> {
        if self.counterexample.is_some() && self.prover.best.is_none() && !self.task.options.budget.is_spent() {
            self.prover.agenda.only_list_alarms(self.prover.unfinished.as_ref());
            self.prover.advance();
        }
        self
    }
}

/// Looks for a proof under either of two guesses, and returns the one to report: the weaker if that will do.
///
/// The strong guess takes over at the first alarm. Only once that is proved does the weak one get as many attempts.
pub fn prove_either<'a>(weak: &'a Task<'a>, strong: &'a Task<'a>) -> Guess<'a> {
    let (mut first, are_alike) = (Guess::new(weak), weak.precondition == strong.precondition);
    first.advance_while(|guess| (are_alike && guess.attempts < ATTEMPTS) || !guess.has_alarms());
    if are_alike || !(first.has_alarms() || first.counterexample.is_some()) {
        return first.concluded();
    }
    let mut second = Guess::new(strong);
    second.advance_while(|guess| guess.attempts < ATTEMPTS || !guess.has_alarms());
    first.advance_while(|guess| second.prover.is_proved() && guess.attempts < second.attempts);
    if first.prover.is_proved() || second.is_hollow() { first.concluded() } else { second.concluded() }
}
