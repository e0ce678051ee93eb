//! Proposes calls, and changes to them.

use std::rc::Rc;

use heapwise_client::{Content, Kind, Number, Operation, Role};

use super::admission::{Admission, takes_fresh};
use super::arguments::{is_plain_string, is_string_type, string_members};
use super::call::LARGE;
use super::plan::{Argument, Label, Step};
use super::stage::Stage;
use super::text::Texts;
use super::world::World;
use crate::concrete::Random;

/// How often a call is drawn again because the rules refuse it.
const DRAWS: usize = 6;
const SIZES: [i64; 8] = [7, 8, 9, 16, 33, 100, 256, LARGE];
const FLOATS: [f64; 8] = [0.0, 1.0, -1.0, 0.5, 2.0, 100.25, 1e-7, 1e30];

pub struct Inventor {
    pub random: Random,
    pub texts: Texts,
    last_name: u32,
}

impl Inventor {
    pub fn new(stage: &Stage) -> Inventor {
        Inventor { random: Random(0), texts: Texts::of(stage.image.program, &stage.image.constants), last_name: 0 }
    }

    /// What to add to the names of steps so that no other step has them.
    pub fn shift(&mut self) -> u32 {
        self.random.next() as u32
    }

    /// A call that the rules allow in this world. `earlier` calls lend their keys.
    pub fn call(&mut self, stage: &Stage, world: &World, earlier: &[Rc<Step>], operation: usize) -> Option<Step> {
        self.last_name += 1;
        let (name, callee) = (self.last_name, &stage.api.operations[operation]);
        (0..DRAWS).find_map(|_| {
            let mut arguments = Vec::with_capacity(callee.parameters.len());
            for index in 0..callee.parameters.len() {
                arguments.push(self.argument(stage, world, earlier, callee, index, &arguments)?);
            }
            let mut step = Step { name, operation, arguments, failing: None, input: Rc::default() };
            // What the function does with real arguments is to be seen first.
            if self.random.one_in(12) && stage.records[operation].started > 2 {
                self.make_one_null(callee, &mut step);
            }
            let binding = world.bind(callee, &step)?;
            (world.admits(stage, &step, &binding) != Admission::Refused).then_some(step)
        })
    }

    pub fn destruction(&mut self, stage: &Stage, destructor: usize, object: Label) -> Step {
        self.last_name += 1;
        let argument = Argument { object: Some(object), ..Argument::default() };
        let arguments = vec![argument; stage.api.operations[destructor].parameters.len()];
        Step { name: self.last_name, operation: destructor, arguments, failing: None, input: Rc::default() }
    }

    /// The call with its keys moved on by `count`, as in a loop that fills a container.
    pub fn counted(&self, stage: &Stage, step: &Step, count: i64) -> Step {
        let mut step = step.clone();
        for (argument, parameter) in step.arguments.iter_mut().zip(&stage.api.operations[step.operation].parameters) {
            match &parameter.role {
                Role::Token => argument.number = argument.number.wrapping_add(count) % LARGE,
                Role::Number(number) if !number.is_extent && number.values.is_empty() => {
                    argument.number = argument.number.wrapping_add(count)
                }
                Role::Buffer(buffer)
                    if buffer.content != Content::Output && count != 0 && !argument.bytes.is_empty() =>
                {
                    argument.bytes = [&argument.bytes[..], count.to_string().as_bytes()].concat().into();
                }
                _ => {}
            }
        }
        step
    }

    fn make_one_null(&mut self, operation: &Operation, step: &mut Step) {
        let index = self.random.index(step.arguments.len());
        let is_pointer =
            operation.parameters.get(index).is_some_and(|_| operation.parameter_type(index).target().is_some());
        if is_pointer && step.arguments.iter().all(|argument| !argument.is_null) {
            step.arguments[index].is_null = true;
        }
    }

    fn argument(
        &mut self,
        stage: &Stage,
        world: &World,
        earlier: &[Rc<Step>],
        operation: &Operation,
        index: usize,
        before: &[Argument],
    ) -> Option<Argument> {
        let role = &operation.parameters[index].role;
        let mut argument = Argument { number: self.random.below(8) as i64, ..Argument::default() };
        match role {
            Role::Number(number) => argument.number = self.number(number, operation.is_measure(index)),
            Role::Float => argument.number = FLOATS[self.random.index(FLOATS.len())].to_bits() as i64,
            Role::Object(kind) | Role::Cell(kind) => {
                let may_be_fresh = takes_fresh(&stage.api, operation, index);
                let rules = &operation.parameters[index].rules;
                let is_untried = !rules.is_read && !rules.is_initialised;
                let wants_fresh =
                    may_be_fresh && (rules.is_initialised || self.random.one_in(if is_untried { 3 } else { 8 }));
                argument.object = if wants_fresh { None } else { self.object(world, *kind, before) };
                argument.is_null = argument.object.is_none() && !may_be_fresh;
                argument.number = if self.random.one_in(2) { 0 } else { self.random.below(64) as i64 };
                if argument.is_null && !self.random.one_in(16) {
                    return None;
                }
            }
            Role::Buffer(buffer) => {
                let is_for_output =
                    buffer.content == Content::Mutable && buffer.measure.is_some() && self.random.one_in(2);
                if !is_for_output && matches!(buffer.content, Content::Input | Content::Mutable) {
                    argument.bytes = self.text(earlier).repeat(buffer.element_bytes as usize).into();
                }
                if is_plain_string(buffer) && self.random.one_in(8) {
                    argument.object = self.string_lender(stage, world);
                }
            }
            Role::Path | Role::Stream => argument.bytes = self.texts.invent(&mut self.random),
            Role::Callback(_) if !self.random.one_in(3) => argument.number = 0,
            Role::Unbuildable => argument.is_null = true,
            _ => {}
        }
        if matches!(role, Role::Token | Role::Number(Number { is_extent: false, .. })) && self.random.one_in(2) {
            let used = self.earlier_argument(stage, earlier, |other| {
                std::mem::discriminant(other) == std::mem::discriminant(role)
            });
            let is_free = !matches!(role, Role::Number(number) if !number.values.is_empty());
            argument.number = used.filter(|_| is_free).map_or(argument.number, |used| used.number);
        }
        Some(argument)
    }

    fn earlier_argument<'a>(
        &mut self,
        stage: &Stage,
        earlier: &'a [Rc<Step>],
        fits: impl Fn(&Role) -> bool,
    ) -> Option<&'a Argument> {
        let step = earlier.get(self.random.index(earlier.len()))?;
        let parameters = stage.api.operations[step.operation].parameters.iter().zip(&step.arguments);
        let fitting: Vec<_> = parameters.filter(|(parameter, _)| fits(&parameter.role)).collect();
        fitting.get(self.random.index(fitting.len())).map(|(_, argument)| *argument)
    }

    /// Often a key that an earlier call has used, or a word of the text that it has parsed.
    fn text(&mut self, earlier: &[Rc<Step>]) -> Rc<[u8]> {
        let step = earlier.get(self.random.index(3 * earlier.len() / 2 + 1));
        let Some(used) = step.and_then(|step| step.arguments.iter().find(|argument| !argument.bytes.is_empty())) else {
            return self.texts.invent(&mut self.random);
        };
        let words: Vec<&[u8]> =
            used.bytes.split(|byte| !byte.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).take(4).collect();
        match words.get(self.random.index(words.len() + 1)) {
            Some(word) => (*word).into(),
            None => used.bytes.clone(),
        }
    }

    /// Mostly a recent object, and mostly not one that the call already has.
    fn object(&mut self, world: &World, kind: Kind, before: &[Argument]) -> Option<Label> {
        let mut labels: Vec<Label> = world.candidates(kind).take(12).map(|slot| world.slots[slot].label).collect();
        if labels.len() > 1 && !self.random.one_in(8) {
            labels.retain(|label| before.iter().all(|argument| argument.object != Some(*label)));
        }
        let bound = if self.random.one_in(2) { labels.len() } else { labels.len().min(2) };
        labels.get(self.random.index(bound)).copied()
    }

    fn string_lender(&mut self, stage: &Stage, world: &World) -> Option<Label> {
        let lends = |slot: &&super::world::Slot| match slot.kind {
            Some(kind) => !string_members(stage, kind).is_empty(),
            None => is_string_type(&stage.api.operations[slot.operation].prototype.result) && !slot.is_root(),
        };
        let lenders: Vec<_> = world.slots.iter().rev().filter(|slot| slot.is_usable()).take(4).filter(lends).collect();
        lenders.get(self.random.index(lenders.len())).map(|slot| slot.label)
    }

    /// A size is negative or huge only if the function tests for that.
    pub fn number(&mut self, number: &Number, is_measure: bool) -> i64 {
        let random = &mut self.random;
        let drawn = match random.below(16) {
            _ if !number.values.is_empty() => return number.values[random.index(number.values.len())],
            0..3 if !number.tested_against.is_empty() => {
                let constant = number.tested_against[random.index(number.tested_against.len())];
                constant.wrapping_add(random.below(3) as i64 - 1)
            }
            3 => -1 - random.below(3) as i64,
            4..7 => SIZES[random.index(SIZES.len())],
            7..12 if is_measure => SIZES[random.index(SIZES.len())],
            _ => random.below(3) as i64 + if random.one_in(3) { random.below(4) as i64 } else { 0 },
        };
        if is_reasonable(number, drawn) { drawn } else { 1 }
    }

    /// The same call with one argument changed. `reads_input` says whether standard input matters to it.
    pub fn mutate(
        &mut self,
        stage: &Stage,
        world: &World,
        earlier: &[Rc<Step>],
        step: &Step,
        reads_input: bool,
    ) -> Step {
        let operation = &stage.api.operations[step.operation];
        let texts: Vec<usize> = text_places(operation, step, reads_input).collect();
        if let Some(&place) = texts.get(self.random.index(texts.len())).filter(|_| !self.random.one_in(5)) {
            let mut mutant = step.with_text(place, &self.texts.mutate(step.text(place), &mut self.random));
            mutant.failing = mutant.failing.filter(|_| self.random.one_in(2));
            return mutant;
        }
        let (index, mut mutant) = (self.random.index(step.arguments.len()), step.clone());
        if let Some(argument) = (index < step.arguments.len())
            .then(|| self.argument(stage, world, earlier, operation, index, &[]))
            .flatten()
        {
            mutant.arguments[index] = argument;
        }
        if self.random.one_in(8) {
            mutant.failing = Some(self.random.below(6) as u32);
        }
        mutant
    }
}

pub fn is_reasonable(number: &Number, value: i64) -> bool {
    const LARGEST_SIZE: i64 = 1 << 16;
    match value {
        _ if !number.values.is_empty() => number.values.contains(&value),
        _ if !number.is_extent => value >= 0 || number.is_signed || number.bits <= 8,
        ..0 => number.is_signed && value >= -LARGE && number.tested_against.iter().any(|&constant| constant <= 0),
        _ => value <= LARGEST_SIZE,
    }
}

/// The parameters whose bytes the call can see, and past the last one, standard input.
pub fn text_places(operation: &Operation, step: &Step, reads_input: bool) -> impl Iterator<Item = usize> {
    let is_text = move |&place: &usize| match operation.parameters.get(place).map(|parameter| &parameter.role) {
        None => reads_input,
        _ if step.arguments[place].is_null => false,
        Some(Role::Buffer(buffer)) => matches!(buffer.content, Content::Input | Content::Mutable),
        Some(role) => matches!(role, Role::Path | Role::Stream),
    };
    (0..=step.arguments.len()).filter(is_text)
}
