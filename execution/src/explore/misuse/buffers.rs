//! Faults in a block that the client made, which may only show that it made the wrong one.

use heapwise_client::{Buffer, Content, Lesson, Passed, Role};
use heapwise_outcome::Kind;

use super::Case;
use crate::concrete::{Cause, Operation};
use crate::explore::call::LARGE;
use crate::explore::world::Origin;

impl<'p> Case<'_, 'p> {
    /// The fault is in a block that the client made, and may only show that the client made the wrong one.
    pub(super) fn misjudges_block(&mut self, origin: Origin) -> bool {
        let Origin { operation, parameter, .. } = origin;
        let described = &self.stage.api.operations[operation].parameters[parameter];
        let (role, is_on_heap) = (described.role.clone(), described.rules.is_on_heap);
        let lesson = match (self.failure.fault.kind, role) {
            (Kind::InvalidFree, _) if self.failure.offset == 0 => Lesson::OnHeap,
            (Kind::InvalidFree, _) => Lesson::Unbuildable,
            (Kind::DoubleFree | Kind::UseAfterFree, _) if is_on_heap => return false,
            (Kind::OutOfBounds, Role::Buffer(buffer)) => {
                let Some(index) = self.steps.iter().rposition(|step| step.name == origin.step) else { return true };
                match self.explain_overrun(index, parameter, &buffer) {
                    Some(lesson) => lesson,
                    None => return false,
                }
            }
            (Kind::OverlappingCopy, _) => return false,
            _ => return true,
        };
        if self.stage.api.operations[operation].parameters[parameter].is_denied(&lesson) {
            return false;
        }
        self.stage.learn(operation, parameter, lesson);
        true
    }

    /// What the function takes for granted of a buffer that it overruns. `None` if it has no right to.
    pub(super) fn explain_overrun(&mut self, index: usize, parameter: usize, buffer: &Buffer) -> Option<Lesson> {
        let step = self.steps[index].clone();
        let is_write = matches!(self.failure.fault.cause, Cause::Access { operation: Operation::Write, .. });
        let is_text = matches!(buffer.content, Content::Input | Content::Mutable);
        if self.failure.offset < 0 {
            return (!is_text || self.stays_with_plain_text(index, parameter)).then_some(Lesson::Unbuildable);
        }
        if buffer.is_roomy || (is_text && !is_write && self.reads_whole_words(index, parameter)) {
            return Some(Lesson::Roomy);
        }
        let Some(measure) = buffer.measure else {
            let is_c_string = buffer.is_terminated
                && crate::explore::arguments::is_string_type(self.operation(&step).parameter_type(parameter));
            if let Some(measure) =
                (is_text && !is_write).then(|| self.measure_that_explains(index, parameter)).flatten()
            {
                return Some(Lesson::MeasuredBy(measure));
            }
            let is_for_output = is_write && self.stays_with_plain_text(index, parameter);
            return (!is_c_string || is_for_output).then_some(Lesson::Roomy);
        };
        // An object may remember how much of an earlier buffer it has used.
        let is_continued = self.steps[..index].iter().any(|earlier| earlier.operation == step.operation) && !is_text;
        let is_ignored = is_write && !self.uses_measure(index, measure);
        if is_continued {
            Some(Lesson::MeasuredBy(measure))
        } else if is_ignored {
            Some(Lesson::Roomy)
        } else if is_text && !is_write && !buffer.is_terminated && self.stays_with_plain_text(index, parameter) {
            Some(Lesson::Terminated)
        } else {
            None
        }
    }

    /// A fast `strlen` reads the aligned word that holds the last byte of any text, which cannot leave its page.
    pub(super) fn reads_whole_words(&mut self, index: usize, parameter: usize) -> bool {
        let Cause::Access { length: length @ (4 | 8), .. } = self.failure.fault.cause else { return false };
        let step = self.steps[index].clone();
        (self.failure.offset as u64).is_multiple_of(length)
            && [41, 42].iter().all(|&size| self.stays_with(index, step.with_text(parameter, &vec![b'a'; size])))
    }

    /// Whether the function reads the parameter at all.
    pub(super) fn uses_measure(&mut self, index: usize, measure: usize) -> bool {
        let step = &self.steps[index];
        let function = self.stage.image.program.function(self.operation(step).function);
        let hidden = function.parameters.len() - step.arguments.len();
        heapwise_ir::Liveness::of(function)
            .live_in(heapwise_ir::BlockId(0))
            .contains(function.parameters[hidden + measure])
    }

    /// A number in the call that is larger than the text, and without which there is no overrun.
    pub(super) fn measure_that_explains(&mut self, index: usize, parameter: usize) -> Option<usize> {
        let step = self.steps[index].clone();
        let (operation, length) = (self.operation(&step), step.text(parameter).len() as i64);
        let numbers = (0..step.arguments.len()).filter(|&other| matches!(&operation.parameters[other].role, Role::Number(number) if number.values.is_empty() && number.bits > 8));
        let numbers: Vec<usize> = numbers.collect();
        let is_last = index + 1 == self.steps.len();
        let passed = |other: usize| match self.failure.call.arguments.get(other) {
            Some(Passed::Number(number)) if is_last => *number,
            _ => step.arguments[other].number,
        };
        let larger: Vec<(usize, i64)> = numbers
            .into_iter()
            .map(|other| (other, passed(other)))
            .filter(|(_, number)| (length + 1..=LARGE).contains(number))
            .collect();
        let padded = |number: i64| {
            step.with_text(parameter, &[&step.text(parameter)[..], &vec![b'a'; (number - length) as usize]].concat())
        };
        let explains = |&(other, number): &(usize, i64)| {
            let shortened = step.with(other, |argument| argument.number = length);
            let is_measure = self.operation(&step).is_measure(other);
            self.stays_with_plain_text(index, parameter)
                && !self.stays_with(index, padded(number))
                && (is_measure || !self.stays_with(index, shortened))
        };
        larger.into_iter().find(explains).map(|(other, _)| other)
    }
}
