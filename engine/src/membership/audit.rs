//! Finds proofs of a program, and holds each to seeded runs.

use std::collections::BTreeMap;

use heapwise_definitions::Task;
use heapwise_domains::numeric::{Constraint, Numeric};
use heapwise_execution::concrete::{Image, observe};
use heapwise_execution::search;
use heapwise_ir::{BlockId, FunctionId, Position, Program};
use heapwise_options::{Detail, Options};
use heapwise_outcome::{Finding, Outcome, Verdict};
use heapwise_prover::{Attempt, Point, Prover, State};
use thiserror::Error;

use super::memory::Memory;
use super::search::Search;
use super::shape::Shape;
use super::{Answer, Fuel};
use crate::evidence;

const STEPS_OF_RUN: u64 = 20_000;
/// From here on, a run is only checked at a loop head when the number of its visits there has doubled.
const CHECKED_VISITS: u32 = 24;
/// A state that does not hold the memory can take long to say so, so all get a little fuel before any gets much.
const FUELS_OF_CHECK: [Fuel; 2] = [Fuel(500), Fuel(10_000)];

/// Which proofs to test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proofs {
    /// The one behind a `safe` verdict.
    First,
    /// That of every level of precision, whatever the verdict, so that the strong ones meet easy programs and faulty ones too.
    All,
}

/// How hard each proof is tested.
#[derive(Clone, Copy)]
struct Effort {
    seeds: u64,
    /// No further run is started once the checks have used this much.
    fuel: usize,
    fuel_of_fault_search: u64,
}

impl Proofs {
    /// The first proof is tested with every program of the test suite, so that has to be quick.
    fn effort(self) -> Effort {
        match self {
            Proofs::First => Effort { seeds: 8, fuel: 10_000, fuel_of_fault_search: 20_000 },
            Proofs::All => Effort { seeds: 24, fuel: 100_000, fuel_of_fault_search: 200_000 },
        }
    }
}

/// How much was tested.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Audit {
    pub proofs: u64,
    /// The concrete states that were found in their invariants.
    pub members: u64,
    /// Those for which the search ended without an answer.
    pub undecided: u64,
}

/// An execution that a proof does not account for. It shows a fault in Heapwise.
#[derive(Clone, Debug, Error)]
#[error("unsound {proof}: {evidence}")]
pub struct Violation {
    proof: String,
    evidence: String,
}

struct Invariant {
    position: Position,
    /// The state that last held a memory comes first.
    states: Vec<(State, Vec<Constraint>)>,
}

type Invariants = BTreeMap<(FunctionId, BlockId), Invariant>;

/// `outcome` is what the analysis said of the program.
pub(crate) fn audit(task: &Task, outcome: &Outcome, proofs: Proofs) -> Result<Audit, Violation> {
    let (program, start, options) = (&task.program, task.start, &task.options);
    let mut options = options.clone();
    options.detail = Detail::LoopHeads;
    let (image, mut prover) = (Image::new(program, start, &options), Prover::new(task, &options));
    let (mut audit, effort, mut has_every_level) = (Audit::default(), proofs.effort(), false);
    while !options.budget.is_spent() {
        let is_owed = outcome.verdict == Verdict::Safe && audit.proofs == 0;
        if !is_owed && proofs == Proofs::All && !std::mem::replace(&mut has_every_level, true) {
            prover.try_every_level();
        }
        if prover.is_exhausted() || (!is_owed && proofs == Proofs::First) {
            break;
        }
        prover.advance();
        let Some(Attempt { mut states, .. }) = prover.best.take_if(|best| best.effects.alarms.is_empty()) else {
            continue;
        };
        add_unreached_heads(&mut states, &prover);
        let proof = prover.history.last().map_or_else(String::new, |(work, ..)| evidence::name_of(work, program));
        let violation = |evidence| Violation { proof: format!("`{proof}`"), evidence };
        if let Some(fault) = (audit.proofs == 0).then(|| fault_of(task, outcome, effort)).flatten() {
            let (kind, place) = (fault.kind.name(), place(program, fault.position));
            return Err(violation(format!("a run shows {kind} at {place}: {}", fault.message)));
        }
        let with_constraints = |state: State| {
            let constraints = match &state {
                State::Inductive(state) => state.numeric().constraints(),
                State::Canonical(state) => state.numeric().constraints(),
            };
            (state, constraints)
        };
        let invariants = states.into_iter().filter_map(|(point, states)| {
            let states = states.into_iter().map(with_constraints).collect();
            Some(((point.function, point.head?), Invariant { position: point.position, states }))
        });
        audit.proofs += 1;
        // The membership check knows no handles.
        if !options.checks_handles {
            audit.test(&image, invariants.collect(), &options, effort).map_err(violation)?;
        }
    }
    Ok(audit)
}

/// A loop head without states is one that the proof says is never reached.
fn add_unreached_heads(states: &mut BTreeMap<Point, Vec<State>>, prover: &Prover) {
    let survey = &prover.setting.survey;
    let is_users = |id: &FunctionId| survey.program.function(*id).has_body() && !survey.program.function(*id).is_model;
    for function in survey.calls.reachable().filter(is_users) {
        for nest in &survey.body(function).loops {
            states.entry(Point { function, position: nest.position, head: Some(nest.head) }).or_default();
        }
    }
}

/// The analysis does not look for a fault once it has a proof, so that is made up for here.
fn fault_of(task: &Task, outcome: &Outcome, effort: Effort) -> Option<Finding> {
    if outcome.verdict != Verdict::Safe {
        return outcome.findings.iter().find(|finding| finding.is_confirmed()).cloned();
    }
    let mut search = search::Search::new(task);
    search.run(effort.fuel_of_fault_search, &[]);
    task.checks.restate(search.findings()).into_iter().next()
}

fn place(program: &Program, position: Position) -> String {
    match program.files.get(position.file.index()).filter(|_| position.is_known()) {
        Some(file) => format!("{}:{}", file.display(), position.line),
        None => "an unknown line".into(),
    }
}

impl Audit {
    fn test(
        &mut self,
        image: &Image,
        mut invariants: Invariants,
        options: &Options,
        effort: Effort,
    ) -> Result<(), String> {
        let (mut spent, mut evidence) = (0, None);
        for seed in 0..effort.seeds {
            if spent > effort.fuel || invariants.is_empty() {
                break;
            }
            let (mut visits, spent_before) = (BTreeMap::<_, u32>::new(), spent);
            observe(image, seed, STEPS_OF_RUN, &options.budget, |machine| {
                let frame = machine.frame();
                let Some(invariant) = invariants.get_mut(&(frame.id, frame.block)) else { return };
                let visit = *visits.entry((frame.id, frame.block)).and_modify(|visits| *visits += 1).or_insert(1);
                // One run with a huge structure must leave fuel for the others.
                let is_due =
                    (visit <= CHECKED_VISITS || visit.is_power_of_two()) && spent - spent_before < effort.fuel / 3;
                if !is_due || evidence.is_some() || options.budget.is_spent() {
                    return;
                }
                let memory = Memory::new(image, machine);
                match invariant.holds(&memory, &mut spent) {
                    (Answer::Yes, _) => self.members += 1,
                    (Answer::Undecided, _) => self.undecided += 1,
                    (Answer::No, reason) => {
                        evidence = Some(format!(
                            "at the loop in `{}` at {}, visit {visit} of run {seed} is in none of the {} states of \
                             the invariant (nearest miss: {reason}){}",
                            frame.function.name,
                            place(image.program, invariant.position),
                            invariant.states.len(),
                            memory.describe()
                        ))
                    }
                }
            });
        }
        evidence.map_or(Ok(()), Err)
    }
}

impl Invariant {
    /// With a `No` comes what kept the memory out of the state that it fitted best.
    fn holds(&mut self, memory: &Memory, spent: &mut usize) -> (Answer, &'static str) {
        let mut nearest_miss = (0, "");
        let mut open: Vec<usize> = (0..self.states.len()).collect();
        for fuel in FUELS_OF_CHECK {
            for index in std::mem::take(&mut open) {
                let (state, constraints) = &self.states[index];
                let mut search = Search::new(Shape::of(state), constraints, memory, fuel);
                let answer = search.run();
                *spent += fuel.0 - search.fuel.0;
                nearest_miss = nearest_miss.max(search.nearest_miss);
                match answer {
                    Answer::Yes => {
                        drop(search);
                        self.states[..=index].rotate_right(1);
                        return (Answer::Yes, "");
                    }
                    Answer::Undecided => open.push(index),
                    Answer::No => {}
                }
            }
        }
        (if open.is_empty() { Answer::No } else { Answer::Undecided }, nearest_miss.1)
    }
}
