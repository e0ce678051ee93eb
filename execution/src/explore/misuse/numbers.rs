//! Faults that need a number which the function takes on trust.

use heapwise_client::{Lesson, Number, Role};
use heapwise_outcome::Kind;
use rustc_hash::FxHashSet;

use super::Case;
use crate::concrete::Cause;
use crate::explore::call::{Failure, LARGE};
use crate::explore::solve;

impl<'p> Case<'_, 'p> {
    /// Whether some call was given a number that it takes on trust, and that is out of bounds.
    pub(super) fn breaks_bound(&mut self) -> bool {
        let mut tried = FxHashSet::default();
        for (index, step) in self.steps.iter().enumerate().rev().filter(|(_, step)| tried.insert(step.operation)) {
            for parameter in 0..step.arguments.len() {
                let operation = self.operation(step);
                let Role::Number(number) = operation.parameters[parameter].role.clone() else { continue };
                if operation.is_measure(parameter) || !number.values.is_empty() {
                    continue;
                }
                if let Some(lesson) = self.bound_of(index, parameter, &number)
                    && !self.operation(step).parameters[parameter].is_denied(&lesson)
                {
                    self.stage.learn(step.operation, parameter, lesson);
                    return true;
                }
            }
        }
        false
    }

    pub(super) fn bound_of(&mut self, index: usize, parameter: usize, number: &Number) -> Option<Lesson> {
        let (step, is_last) = (self.steps[index].clone(), index + 1 == self.steps.len());
        let given = step.arguments[parameter].number;
        let with = |value: i64| step.with(parameter, |argument| argument.number = value);
        let is_tested_for_sign = number.tested_against.iter().any(|&constant| constant <= 0);
        let is_tested_for_zero = number.tested_against.iter().any(|constant| (-1..=1).contains(constant));
        if given == 0
            && number.is_size
            && !is_tested_for_zero
            && [1, 2, 8].iter().all(|&value| !self.stays_with(index, with(value)))
        {
            return Some(Lesson::Positive);
        }
        let far: &[i64] = match (number.bits, given < 0) {
            (..=8, true) => &[-100, -127],
            (..=8, false) => &[126, 127],
            (_, true) => &[-LARGE - 1, -30_002],
            (_, false) => &[3 * LARGE + 1, 30_002],
        };
        let faults: Vec<_> = far.iter().map(|&value| self.fault_with(index, with(value))).collect::<Option<_>>()?;
        if faults.iter().any(|(_, failure)| failure.fault.kind.is_leak() || failure.is_in_new_block) {
            return None;
        }
        let address = |failure: &Failure| {
            if let Cause::Access { address, .. } = failure.fault.cause { address } else { failure.offset as u64 }
        };
        let is_index = address(&faults[0].1) != address(&faults[1].1)
            || matches!(faults[0].1.fault.cause, Cause::OutsideArray { .. });
        let faults_at_once = faults.iter().all(|(faulty, _)| *faulty == index);
        let smaller = [0, 1, given.saturating_sub(1)].into_iter().filter(|value| (0..given).contains(value));
        let is_too_large = number.is_extent
            && ((faults_at_once && !is_last)
                || smaller.into_iter().any(|value| self.fault_with(index, with(value)).is_none()));
        let is_asserted =
            faults.iter().all(|(_, failure)| failure.fault.kind == Kind::AssertionFailure && failure.is_on_entry);
        let is_on_trust = match faults_at_once {
            // An assertion that stops large numbers leaves it to the caller to know which are too large.
            true if is_asserted => {
                is_last
                    && number.is_extent
                    && self.failure.fault.kind == Kind::OutOfBounds
                    && given > 0
                    && self.is_more_than_asserted(index, parameter)
            }
            true if given < 0 => return (is_index && !is_tested_for_sign).then_some(Lesson::NotNegative),
            true => (is_index || is_too_large) && !self.rejects_large(index, parameter),
            // It is stored now, and used later.
            false => (is_index || is_too_large) && number.is_extent && number.tested_against.is_empty(),
        };
        is_on_trust.then_some(Lesson::Unchecked)
    }

    /// Whether the function also asserts something of 0, so that its assertion is no plain bound that is off by one.
    pub(super) fn is_more_than_asserted(&mut self, index: usize, parameter: usize) -> bool {
        let step = self.steps[index].with(parameter, |argument| argument.number = 0);
        self.fault_with(index, step).is_some_and(|(_, failure)| failure.fault.kind == Kind::AssertionFailure)
    }

    /// Whether the function tests the number, and has turned down a large one in some other state.
    pub(super) fn rejects_large(&mut self, index: usize, parameter: usize) -> bool {
        let step = &self.steps[index];
        if !self.stage.records[step.operation].survives_large.contains(&parameter) {
            return false;
        }
        let before = self.stage.replay(self.start, &self.steps[..index]);
        let world = before.as_ref().map_or(self.start, |replay| &replay.world);
        solve::trace(self.stage, world, step).is_some_and(|trace| solve::branches_on(&trace, parameter))
    }
}
