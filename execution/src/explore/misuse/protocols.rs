//! Faults that need calls in an order, or on objects, that the API is not meant for.

use heapwise_client::{Behaviour, Content, Intent, Role};
use heapwise_outcome::Kind;

use super::Case;
use crate::concrete::{BlockRef, Cause, Operation};
use crate::explore::call::Replay;
use crate::explore::plan::{Argument, Label, Step};
use crate::explore::world::Standing;

impl<'p> Case<'_, 'p> {
    /// Nothing says which function takes which `void *`, if they do not all look alike.
    pub(super) fn mixes_untyped_handles(&self) -> bool {
        let is_doubtful = |step: &Step| {
            let operation = self.operation(step);
            operation.objects().any(|(parameter, kind)| {
                let is_untyped = operation
                    .parameter_type(parameter)
                    .target()
                    .is_some_and(|target| *target.plain() == heapwise_ir::CType::Void);
                is_untyped && self.stage.kinds[kind.0].looks.len() > 1
            })
        };
        self.steps.iter().any(is_doubtful)
    }

    /// Whether the library's globals only wanted a call that sets them up.
    pub(super) fn lacks_set_up(&mut self) -> bool {
        let is_about_state = matches!(
            self.failure.fault.kind,
            Kind::NullDereference | Kind::DivisionByZero | Kind::AssertionFailure | Kind::UseAfterFree
        );
        let sets_up = |operation: &heapwise_client::Operation| {
            let installs_callbacks = !operation.parameters.is_empty()
                && operation
                    .parameters
                    .iter()
                    .all(|parameter| matches!(parameter.role, Role::Callback(_) | Role::Hooks(..) | Role::Token));
            operation.objects().next().is_none()
                && operation.result.is_none()
                && (operation.intent == Intent::Initialise || installs_callbacks)
        };
        let operations = self.stage.api.operations.iter().zip(&self.stage.records);
        let set_ups: Vec<Step> = operations
            .filter(|(operation, _)| sets_up(operation))
            .filter_map(|(_, record)| record.example.clone())
            .collect();
        let last = self.last().clone();
        if self.failure.fault.kind.is_leak() {
            let is_repeated = self.steps.iter().filter(|step| step.operation == last.operation).count() > 1;
            return is_repeated && self.operation(&last).intent == Intent::Initialise && sets_up(self.operation(&last));
        }
        let cures = |set_up: &Step| {
            [0, self.steps.len() - 1].into_iter().any(|place| {
                let mut steps = self.steps.to_vec();
                steps.insert(place, set_up.clone());
                self.stage.replay(self.start, &steps).is_some_and(|replay| replay.failure.is_none())
            })
        };
        is_about_state && self.steps.iter().all(|step| step.failing.is_none()) && set_ups.iter().any(cures)
    }

    /// The sequence with its last call replaced by one of another operation on the same object.
    pub(super) fn ending_with(&mut self, operation: usize) -> Option<Replay<'p>> {
        let last = self.last();
        let object = self.operation(last).objects().next().and_then(|(parameter, _)| last.arguments[parameter].object);
        let arguments =
            vec![Argument { object, ..Argument::default() }; self.stage.api.operations[operation].parameters.len()];
        let step = Step { operation, arguments, failing: None, ..last.clone() };
        self.stage.replay(self.start, &[&self.steps[..self.steps.len() - 1], &[step]].concat())
    }

    /// Whether a new object only wanted to be told where its input is, or which function to call.
    pub(super) fn lacks_configuration(&mut self) -> bool {
        let is_missing_part =
            matches!(self.failure.fault.cause, Cause::Stop(_) | Cause::Access { operation: Operation::Call, .. });
        let (last, earlier) = (self.last().clone(), &self.steps[..self.steps.len() - 1]);
        let Some((parameter, kind)) = self.operation(&last).objects().next() else { return false };
        let object = last.arguments[parameter].object;
        let has_used_it = |step: &Step| {
            self.operation(step).intent != Intent::Initialise
                && step.arguments.iter().any(|argument| argument.object == object)
        };
        if !is_missing_part || earlier.iter().any(has_used_it) {
            return false;
        }
        let operations = self.stage.api.operations.iter().zip(&self.stage.records);
        let configures = |operation: &heapwise_client::Operation| {
            operation.intent == Intent::Configure && operation.objects().eq([(0, kind)])
        };
        let examples: Vec<Step> = operations
            .filter(|(operation, _)| configures(operation))
            .filter_map(|(_, record)| record.example.clone())
            .collect();
        examples.into_iter().any(|example| {
            let call = example.with(0, |argument| argument.object = object);
            self.stage
                .replay(self.start, &[earlier, &[call, last.clone()]].concat())
                .is_some_and(|replay| replay.failure.is_none())
        })
    }

    /// An object that has been given an input is a position in it. Two functions that each move it, such as one for
    /// tokens and one for documents, need not agree on what lies there.
    pub(super) fn mixes_readers(&self) -> bool {
        let last = self.last();
        let Some((parameter, _)) = self.operation(last).objects().next() else { return false };
        let Some(object) = last.arguments[parameter].object else { return false };
        let is_on_it = |step: &&Step| {
            step.name == object.step || step.arguments.iter().any(|argument| argument.object == Some(object))
        };
        let sets_up = |step: &&Step| matches!(self.operation(step).intent, Intent::Initialise | Intent::Configure);
        let (set_ups, uses): (Vec<&Step>, Vec<&Step>) = self.steps.iter().filter(is_on_it).partition(sets_up);
        let is_input = |role: &Role| match role {
            Role::Buffer(buffer) => buffer.content == Content::Input && buffer.measure.is_some(),
            Role::Callback(behaviours) => matches!(behaviours[0], Behaviour::Read { .. } | Behaviour::ReadLine { .. }),
            _ => matches!(role, Role::Stream | Role::Path | Role::Descriptor),
        };
        self.failure.fault.kind == Kind::AssertionFailure
            && set_ups
                .iter()
                .any(|step| self.operation(step).parameters.iter().any(|parameter| is_input(&parameter.role)))
            && uses.iter().any(|step| step.operation != last.operation)
    }

    /// Whether the API would have said that an iterator cannot move.
    pub(super) fn advances_past_end(&mut self) -> bool {
        let last = self.operation(self.last());
        let Some((_, kind)) = last.objects().next().filter(|_| last.intent == Intent::Advance) else { return false };
        let asks = |operation: &heapwise_client::Operation| {
            operation.intent == Intent::Probe && operation.objects().map(|(_, kind)| kind).eq([kind])
        };
        let probes: Vec<usize> =
            (0..self.stage.api.operations.len()).filter(|&index| asks(&self.stage.api.operations[index])).collect();
        probes.into_iter().any(|probe| self.ending_with(probe).is_some_and(|replay| replay.result == Some(0)))
    }

    /// An object that only refers to what its constructor was given owns nothing, and may lose what is put into it.
    /// It shows by holding its argument, and by the leak being gone with an object from a plain constructor.
    pub(super) fn fills_reference(&mut self) -> bool {
        if !self.failure.fault.kind.is_leak() || self.steps.iter().any(|step| step.failing.is_some()) {
            return false;
        }
        // One that lies inside another object shows only by the name of the function that put it there.
        let earlier = self.steps[..self.steps.len() - 1].iter();
        let mut after_reference = earlier.skip_while(|step| !self.operation(step).makes_reference()).skip(1);
        let is_filled =
            |step: &Step| self.operation(step).parameters.first().is_some_and(|first| first.rules.is_changed);
        if after_reference.any(is_filled) {
            return true;
        }
        (0..self.steps.len().min(8) - 1).any(|index| {
            let (step, kind) = (self.steps[index].clone(), self.operation(&self.steps[index]).result);
            let operations = self.stage.api.operations.iter().zip(&self.stage.records);
            let mut plain = operations
                .filter(|(operation, _)| kind.is_some() && operation.result == kind && operation.parameters.is_empty());
            let Some(example) = plain.find_map(|(_, record)| record.example.clone()) else { return false };
            self.refers_to_argument(index) && !self.stays_with(index, Step { name: step.name, ..example })
        })
    }

    pub(super) fn refers_to_argument(&mut self, index: usize) -> bool {
        let Some(Replay { world, .. }) = self.stage.replay(self.start, &self.steps[..=index]) else { return false };
        let Some(made) = world.labelled(Label { step: self.steps[index].name, parameter: None }) else { return false };
        let is_given = |block: &BlockRef| world.origin_of(*block).is_some();
        let keeps_object =
            world.slots.iter().any(|slot| matches!(slot.standing, Standing::Kept { root, .. } if root == made));
        let spares_it = |replay: Replay| replay.world.slots.iter().any(|slot| slot.standing == Standing::Owned);
        let destructor =
            world.slots[made].kind.and_then(|kind| self.stage.api.destructors(kind).next()).filter(|_| keeps_object);
        world.slots[made].reach.iter().any(is_given)
            || destructor.is_some_and(|operation| {
                let arguments = vec![
                    Argument { object: Some(world.slots[made].label), ..Argument::default() };
                    self.stage.api.operations[operation].parameters.len()
                ];
                let step = Step { operation, arguments, failing: None, ..self.steps[index].clone() };
                self.stage.replay(self.start, &[&self.steps[..=index], &[step]].concat()).is_some_and(spares_it)
            })
    }

    /// Whether another destructor frees what this one loses.
    pub(super) fn is_wrong_way_to_end(&mut self) -> bool {
        let last = self.last().clone();
        let Some(kind) = self.operation(&last).destroys().filter(|_| self.failure.fault.kind.is_leak()) else {
            return false;
        };
        let object = self.operation(&last).objects().next().and_then(|(parameter, _)| last.arguments[parameter].object);
        let others: Vec<usize> = self.stage.api.destructors(kind).filter(|&other| other != last.operation).collect();
        others.into_iter().any(|other| {
            self.ending_with(other).is_some_and(|replay| {
                let is_ended = replay
                    .world
                    .slots
                    .iter()
                    .filter(|slot| Some(slot.label) == object)
                    .all(|slot| slot.standing == Standing::Gone);
                replay.failure.is_none() && is_ended
            })
        })
    }
}
