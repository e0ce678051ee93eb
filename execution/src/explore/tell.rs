//! Tells a failing sequence: as a finding with its story, and as C.

use heapwise_client::{Form, Listing, Object};
use heapwise_ir::CType;
use heapwise_options::Options;
use heapwise_outcome::{ClientFault, Finding, Kind};

use super::arguments::Arguments;
use super::call::{Ending, Watcher};
use super::plan::Step;
use super::stage::Stage;
use super::world::{Slot, World};
use crate::concrete::{Machine, Trace, Turn};
use crate::search::story::Serial;

struct Teller<'a, 'p, 'f> {
    story: &'a mut Serial<'p, 'f>,
    /// The call as C, unless it is told with an earlier one.
    call: Option<String>,
}

impl<'p> Watcher<'p> for Teller<'_, 'p, '_> {
    const TRACES: bool = false;

    fn begin(&mut self, machine: &Machine<'p, '_>, arguments: &Arguments) {
        self.story.begin_call(machine, self.call.take(), arguments.allocations);
    }

    fn step(&mut self, machine: &Machine<'p, '_>, turn: Option<Turn>) {
        self.story.watch(machine, turn);
    }

    fn end(&mut self, machine: &Machine<'p, '_>, _: Option<Trace>) {
        self.story.end_call(machine);
    }
}

/// Replays the sequence twice: for its fault and its arguments, and then for its story.
pub fn tell(stage: &mut Stage, steps: &[Step], options: &Options) -> Option<ClientFault> {
    let start = World::new(stage)?;
    let (mut world, mut listing, mut failure) = (start.clone(), Listing::default(), None);
    for step in steps {
        let call;
        (call, failure) = match world.perform(stage, &mut step.clone(), &mut ()) {
            Ending::Returned(effect) => (effect.call, effect.leak),
            Ending::Faulted(failure) => (failure.call.clone(), Some(*failure)),
            Ending::Refused | Ending::Halted => return None,
        };
        listing.calls.push(call);
    }
    let fault = failure?.fault;
    listing.shows_leak = fault.kind == Kind::MemoryLeak;
    listing.objects = world.slots.iter().map(|slot| object(stage, slot)).collect();
    let source = listing.source(&stage.api);

    let (mut world, mut story) = (start, Serial::new(stage.image.program, &fault, options));
    for (step, call) in steps.iter().zip(&source.calls) {
        world.perform(stage, &mut step.clone(), &mut Teller { story: &mut story, call: call.clone() });
    }
    let finding: Finding = story.finish()?;
    let entry = stage.api.operations[steps.last()?.operation].name.clone();
    Some(ClientFault { entry, finding, calls: source.calls.into_iter().flatten().collect(), program: source.program })
}

fn object(stage: &Stage, slot: &Slot) -> Object {
    let operation = &stage.api.operations[slot.operation];
    let ty = match slot.label.parameter.map(|parameter| operation.parameter_type(parameter.into())) {
        None => &operation.prototype.result,
        Some(cell) if slot.form == Form::Pointer => cell.target().unwrap_or(&CType::Other),
        Some(address) => address,
    };
    Object { ty: ty.clone(), form: slot.form, is_held: slot.is_held() }
}
