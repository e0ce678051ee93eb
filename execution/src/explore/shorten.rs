//! Cuts a failing sequence down to the fewest calls and the plainest arguments that show its fault.

use std::collections::BTreeSet;

use heapwise_client::Role;
use indexmap::IndexSet;

use super::call::Failure;
use super::plan::Step;
use super::stage::Stage;
use super::world::World;

/// The steps of the interpreter that go into one sequence.
const EFFORT: u64 = 12_000_000;
const ROUNDS: usize = 4;
/// In a longer sequence the arguments stay as they are, so that the calls that count up still make one loop.
const FEW_CALLS: usize = 8;

pub struct Shortener<'a, 'p> {
    stage: &'a mut Stage<'p>,
    start: &'a World,
    steps: Vec<Step>,
    failure: Failure<'p>,
    work_limit: u64,
}

pub fn shorten<'p>(
    stage: &mut Stage<'p>,
    start: &World,
    steps: Vec<Step>,
    failure: Failure<'p>,
) -> (Vec<Step>, Failure<'p>) {
    let work_limit = stage.work + EFFORT;
    let mut shortener = Shortener { stage, start, steps, failure, work_limit };
    for _ in 0..ROUNDS {
        let before = shortener.steps.clone();
        shortener.drop_calls();
        shortener.use_plain_constructors();
        shortener.rename_keys();
        let count = shortener.steps.len();
        (count.saturating_sub(if count > FEW_CALLS { 1 } else { count })..count)
            .for_each(|index| shortener.simplify(index));
        if shortener.steps == before {
            break;
        }
    }
    (shortener.steps, shortener.failure)
}

impl Shortener<'_, '_> {
    fn accepts(&mut self, steps: &[Step]) -> bool {
        if self.stage.work > self.work_limit || self.stage.budget.is_spent() {
            return false;
        }
        let Some(replay) = self.stage.replay(self.start, steps) else { return false };
        let Some(failure) = replay.failure.filter(|failure| failure.identity() == self.failure.identity()) else {
            return false;
        };
        (self.steps, self.failure) = (replay.steps, failure);
        true
    }

    fn accepts_step(&mut self, index: usize, change: impl FnOnce(&Step) -> Step) -> bool {
        let Some(step) = self.steps.get(index).map(change).filter(|step| *step != self.steps[index]) else {
            return false;
        };
        // A plainer call may allocate less before the allocation that is to fail.
        let earlier = step.failing.into_iter().flat_map(|failing| (0..failing).rev().take(8)).map(Some);
        let mut steps = self.steps.clone();
        [step.failing].into_iter().chain(earlier).any(|failing| {
            steps[index] = Step { failing, ..step.clone() };
            self.accepts(&steps)
        })
    }

    /// An object that took several calls to make may not have needed them.
    fn use_plain_constructors(&mut self) {
        for index in 0..self.steps.len().min(FEW_CALLS) - 1 {
            let operations = &self.stage.api.operations;
            let Some(step) = self.steps.get(index).filter(|step| !step.arguments.is_empty()).cloned() else { continue };
            let kind = operations[step.operation].result;
            let is_plain = |&other: &usize| {
                kind.is_some() && operations[other].result == kind && operations[other].parameters.is_empty()
            };
            let plain: Vec<usize> = (0..operations.len()).filter(is_plain).collect();
            let made_by = |operation: usize| Step { operation, arguments: vec![], failing: None, ..step.clone() };
            plain.into_iter().any(|operation| self.accepts_step(index, |_| made_by(operation)));
        }
    }

    /// From the end, so that what is left of a run of calls is its start.
    fn drop_calls(&mut self) {
        let mut length = self.steps.len().next_power_of_two() / 2;
        while length > 0 {
            let mut end = self.steps.len() - 1;
            while end >= length {
                let is_dropped = self.accepts(&[&self.steps[..end - length], &self.steps[end..]].concat());
                end = (end - if is_dropped || length > 2 { length } else { 1 }).min(self.steps.len() - 1);
            }
            length /= 2;
        }
    }

    /// Keys that must stay equal, or in order, can only change together.
    fn rename_keys(&mut self) {
        let is_key = |step: &Step, index: usize| match &self.stage.api.operations[step.operation].parameters[index].role
        {
            Role::Number(number) => !number.is_extent && number.values.is_empty(),
            role => matches!(role, Role::Token),
        };
        let places = |steps: &[Step]| -> Vec<(usize, usize)> {
            (0..steps.len()).flat_map(|at| (0..steps[at].arguments.len()).map(move |index| (at, index))).collect()
        };
        let keys: Vec<(usize, usize)> =
            places(&self.steps).into_iter().filter(|&(at, index)| is_key(&self.steps[at], index)).collect();
        let numbers: BTreeSet<i64> = keys.iter().map(|&(at, index)| self.steps[at].arguments[index].number).collect();
        let first_call = keys.first().map_or(0, |(at, _)| *at);
        let schemes: [&dyn Fn(usize, i64) -> usize; 3] =
            [&|_, _| 0, &|at, _| at - first_call, &|_, number| numbers.range(..number).count()];
        for scheme in schemes {
            let mut steps = self.steps.clone();
            for &(at, index) in &keys {
                steps[at].arguments[index].number = scheme(at, steps[at].arguments[index].number) as i64;
            }
            if steps == self.steps || self.accepts(&steps) {
                break;
            }
        }
        let (mut steps, mut texts) = (self.steps.clone(), IndexSet::new());
        for argument in
            steps.iter_mut().flat_map(|step| &mut step.arguments).filter(|argument| argument.bytes.len() > 3)
        {
            argument.bytes = format!("k{}", texts.insert_full(argument.bytes.clone()).0).as_bytes().into();
        }
        if steps != self.steps {
            self.accepts(&steps);
        }
    }

    fn simplify(&mut self, index: usize) {
        self.accepts_step(index, |step| Step { failing: None, ..step.clone() });
        let Some(step) = self.steps.get(index).cloned() else { return };
        for (place, parameter) in self.stage.api.operations[step.operation].parameters.clone().iter().enumerate() {
            let is_same_call = |shortener: &Self| shortener.steps.get(index).is_some_and(|now| now.name == step.name);
            let numbers: &[i64] = match &parameter.role {
                Role::Number(number) if number.is_size => &[1, 2, 8],
                Role::Number(number) if !number.values.is_empty() => &[],
                Role::Number(_) | Role::Token | Role::Float => &[0, 1, 2],
                Role::Object(_) | Role::Callback(_) => &[0],
                _ => &[],
            };
            let now = step.arguments[place].number;
            for &number in numbers.iter().filter(|number| {
                number.unsigned_abs() < now.unsigned_abs() && (**number == 0 || !matches!(parameter.role, Role::Float))
            }) {
                if !is_same_call(self)
                    || self.accepts_step(index, |step| step.with(place, |argument| argument.number = number))
                {
                    break;
                }
            }
            if is_same_call(self) && matches!(parameter.role, Role::Buffer(_)) {
                self.accepts_step(index, |step| {
                    step.with(place, |argument| (argument.object, argument.is_null) = (None, false))
                });
            }
        }
        (0..=step.arguments.len()).for_each(|place| self.simplify_text(index, place));
    }

    fn simplify_text(&mut self, index: usize, place: usize) {
        let text = |shortener: &Self| shortener.steps.get(index).map_or(vec![], |step| step.text(place).to_vec());
        let mut length = text(self).len().next_power_of_two();
        while length > 0 {
            let mut start = 0;
            while start < text(self).len() {
                let mut shorter = text(self);
                shorter.drain(start..shorter.len().min(start + length));
                if !self.accepts_step(index, |step| step.with_text(place, &shorter)) {
                    start += length;
                }
            }
            length /= 2;
        }
        let mut length = text(self).len().next_power_of_two();
        while length > 0 {
            for start in (0..text(self).len()).step_by(length) {
                let mut plainer = text(self);
                plainer.iter_mut().skip(start).take(length).for_each(|byte| *byte = b'a');
                self.accepts_step(index, |step| step.with_text(place, &plainer));
            }
            length /= 2;
        }
    }
}
