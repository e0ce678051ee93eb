//! Symbolic exploration. The heap of a run stays exact, while its integers are also terms over its choices. Solving for
//! the other side of one decision, with the earlier ones kept, gives the choices of the next run.

use std::rc::Rc;

use heapwise_ir::Comparison;

use super::Search;
use super::frontier::{Candidate, pinned_number};
use super::script::{Player, Script};
use super::solver::{self, Answer, Constraint};
use crate::concrete::{End, Machine, Node, Purpose, Trace};

/// What the solver may spend on a candidate at first, in steps. Each time that it gives up, it gets four times as much.
const FIRST_EFFORT: u64 = 20_000;
const MAX_FAILURES: u32 = 4;
/// How many numbers are tried for one address or length.
const MAX_PINNED_NUMBERS: usize = 256;

impl Search<'_> {
    pub(super) fn explore(&mut self) {
        self.spent += self.frontier.family_count() as u64 / 2;
        let seed = self.random.one_in(3).then(|| self.frontier.take_seed()).flatten();
        if let Some(seed) = seed {
            self.trace(&seed);
        } else if let Some(candidate) = self.frontier.take(&self.coverage, &self.steering) {
            let (family, before) = (candidate.family, self.spent);
            self.flip(candidate);
            self.frontier.charge(family, self.spent - before);
        } else if let Some(seed) = self.frontier.take_seed() {
            self.trace(&seed);
        } else if self.frontier.has_gaps {
            self.try_mutation();
        } else {
            self.is_exhausted = true;
        }
    }

    /// Runs a script, and queues the decisions on its path.
    fn trace(&mut self, script: &Script) -> Option<Trace> {
        let limit = self.step_limit(script.work);
        let (mut run, progress) = self.attempt(&mut Player::new(script, None), limit, true)?;
        let trace = run.trace.take()?;
        self.spent += (script.len() + 3 * trace.decisions.len()) as u64;
        self.frontier.has_gaps |= !trace.is_complete() || run.end == End::OutOfSteps;
        self.frontier.add_path(&Rc::new(Script::of(&run)), &trace, self.image.options.property, progress.is_any());
        Some(trace)
    }

    /// Traces are large, so a candidate keeps only its script, and its trace is made again.
    fn trace_up_to(&mut self, candidate: &Candidate) -> Option<Trace> {
        let mut player = Player::new(&candidate.script, None);
        let mut machine = Machine::new(&self.image, &mut player)?.traced();
        let end = machine.run(2 * candidate.script.work, &self.image.options.budget, |machine, _| {
            if machine.decision_count() > candidate.index { Err(End::OutOfSteps) } else { Ok(()) }
        });
        let run = machine.finish(end);
        self.spent += run.work + candidate.script.len() as u64;
        run.trace
    }

    fn flip(&mut self, mut candidate: Candidate) {
        let problem =
            self.trace_up_to(&candidate).and_then(|mut trace| Some((constraints(&mut trace, &candidate)?, trace)));
        let Some((constraints, trace)) = problem else {
            self.frontier.has_gaps = true;
            return;
        };
        let effort = FIRST_EFFORT << (2 * candidate.failures);
        let (answer, work) = solver::solve(&trace.terms, &constraints, effort, &mut self.random);
        self.spent += work;
        match answer {
            Answer::Impossible => {}
            Answer::GaveUp if candidate.failures == MAX_FAILURES => self.frontier.has_gaps = true,
            Answer::GaveUp => {
                candidate.failures += 1;
                self.frontier.add(candidate, false);
            }
            Answer::Model(values) => {
                let mut script = Script::clone(&candidate.script);
                values.into_iter().for_each(|(index, value)| script.answers[index].value = value);
                let wanted = trace.decisions[candidate.index];
                let child = self.trace(&script).unwrap_or_default();
                let reached = child.decisions.get(candidate.index).filter(|reached| reached.moment == wanted.moment);
                match reached.map(|reached| (reached.holds, pinned_number(&child, reached))) {
                    Some((_, Some(number))) if candidate.excluded.len() < MAX_PINNED_NUMBERS => {
                        candidate.excluded.push(number);
                        self.frontier.add(candidate, false);
                    }
                    Some((holds, _)) if holds != wanted.holds => {}
                    _ => self.frontier.has_gaps = true,
                }
            }
        }
    }
}

/// The decisions before the candidate's as they were taken, and then its own the other way.
fn constraints(trace: &mut Trace, candidate: &Candidate) -> Option<Vec<Constraint>> {
    let (last, earlier) = trace.decisions.get(..=candidate.index)?.split_last()?;
    let mut constraints: Vec<_> = earlier.iter().map(|decision| (decision.condition, decision.holds)).collect();
    if let (Purpose::Pin, Node::Compare(_, term, _)) = (last.purpose, trace.terms.node(last.condition)) {
        for &number in &candidate.excluded {
            let number = trace.terms.constant(number, trace.terms.bits(term))?;
            constraints.push((trace.terms.add(Node::Compare(Comparison::Equal, term, number))?, false));
        }
    }
    constraints.push((last.condition, !last.holds));
    Some(constraints)
}
