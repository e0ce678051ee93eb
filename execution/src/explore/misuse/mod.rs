//! Tells the caller's faults from the library's, by experiment: it changes one argument, and sees whether the fault stays.
//!
//! What a function uses untested is a requirement on its caller. A value that it tests for is allowed, and no
//! requirement mentions the outcome of an allocation or the contents of a text.

mod buffers;
mod numbers;
mod protocols;

use heapwise_ir::Stop;

use crate::concrete::Cause;
use crate::explore::call::Failure;
use crate::explore::invent::text_places;
use crate::explore::plan::Step;
use crate::explore::stage::Stage;
use crate::explore::world::World;

/// A sequence whose last step fails.
pub struct Case<'a, 'p> {
    pub stage: &'a mut Stage<'p>,
    pub start: &'a World,
    pub steps: &'a [Step],
    pub failure: &'a Failure<'p>,
}

impl<'p> Case<'_, 'p> {
    /// Whether the fault is the caller's. Learns the rule that it shows, if there is one.
    pub fn is_misuse(&mut self) -> bool {
        self.is_about_arguments()
            || self.breaks_bound()
            || self.mixes_untyped_handles()
            || self.lacks_set_up()
            || self.lacks_configuration()
            || self.mixes_readers()
            || self.advances_past_end()
            || self.is_wrong_way_to_end()
            || self.fills_reference()
    }

    /// The part of that which does not depend on the sequence being short.
    pub fn is_about_arguments(&mut self) -> bool {
        self.is_asserted_on_entry() || self.failure.origin.is_some_and(|origin| self.misjudges_block(origin))
    }

    fn last(&self) -> &Step {
        &self.steps[self.steps.len() - 1]
    }

    fn operation(&self, step: &Step) -> &heapwise_client::Operation {
        &self.stage.api.operations[step.operation]
    }

    /// The fault of the sequence with one step replaced, and the index of the step that has it.
    fn fault_with(&mut self, index: usize, step: Step) -> Option<(usize, Failure<'p>)> {
        let mut steps = self.steps.to_vec();
        steps[index] = step;
        let replay = self.stage.replay(self.start, &steps)?;
        Some((replay.steps.len() - 1, replay.failure?))
    }

    fn stays_with(&mut self, index: usize, step: Step) -> bool {
        let kind = self.failure.fault.kind;
        self.fault_with(index, step).is_some_and(|(_, failure)| failure.fault.kind == kind)
    }

    /// Whether the fault stays if a text holds only letters, and then only digits.
    fn stays_with_plain_text(&mut self, index: usize, place: usize) -> bool {
        let step = self.steps[index].clone();
        b"a1"
            .iter()
            .all(|&byte| self.stays_with(index, step.with_text(place, &vec![byte; step.text(place).len().max(1)])))
    }

    fn is_asserted_on_entry(&mut self) -> bool {
        let Cause::Stop(Stop::AssertionFailure(condition)) = self.failure.fault.cause else { return false };
        let (index, step) = (self.steps.len() - 1, self.last().clone());
        let operation = self.operation(&step);
        let is_parser = operation.objects().next().is_none();
        let texts: Vec<usize> =
            text_places(operation, &step, false).filter(|&place| is_parser && !step.text(place).is_empty()).collect();
        if !self.failure.is_on_entry || !texts.into_iter().all(|place| self.stays_with_plain_text(index, place)) {
            return false;
        }
        let asserted = &mut self.stage.api.operations[step.operation].asserted;
        asserted.extend(condition.clone().filter(|condition| !asserted.contains(condition)));
        true
    }
}
