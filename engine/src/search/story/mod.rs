//! Tells a failing execution in the terms of the source.

mod messages;
mod narrator;
mod picture;

use heapwise_ir::InputSource;
use heapwise_outcome::{Execution, Finding, InputValue, Kind};

use self::narrator::Narrator;
use super::minimise::Witness;
use super::script::{Player, Script};
use crate::concrete::{Cause, End, Image, Machine, Source};
use crate::{Budget, Detail, Options};

/// Plays the witness once more, this time watching each step. `None` if that does not get to the fault.
pub(super) fn tell<'p>(image: &Image<'p>, options: &Options, witness: &Witness<'p>) -> Option<Finding> {
    let (program, fault) = (image.program, &witness.fault);
    let mut player = Player::new(&Script::of(&witness.run), None);
    let mut machine = Machine::new(image, &mut player)?.traced();
    let mut narrator = Narrator::new(program, fault, &machine, options.detail == Detail::Everything);
    machine.run(u64::MAX, &Budget::default(), |machine, turn| {
        narrator.watch(machine, turn);
        if machine.now().step < fault.moment.step { Ok(()) } else { Err(End::OutOfSteps) }
    });
    if machine.now().step != fault.moment.step {
        return None;
    }
    let message = messages::headline(program, &machine, fault);
    let mut execution = Execution { stack: narrator.stack(&machine), ..Execution::default() };
    add_choices(image, witness, &narrator.foreign_allocations, &mut execution);
    add_caveats(image, options, witness, &mut execution);
    let notes = messages::notes(program, &machine, fault);
    execution.steps = narrator.finish(&machine, message.clone());
    Some(Finding {
        kind: fault.kind,
        position: fault.moment.site.position,
        function: program.function(fault.moment.site.function).name.clone(),
        message,
        notes,
        help: vec![],
        execution: Some(execution),
    })
}

fn add_choices(image: &Image, witness: &Witness, foreign_allocations: &[(u64, &str)], execution: &mut Execution) {
    // A leak shows natively only once the program ends, so the choices after it count as well.
    let last_step = if witness.run.end == End::Stopped { u64::MAX } else { witness.fault.moment.step };
    let mut allocations = 0;
    for choice in witness.run.choices.iter().take_while(|choice| choice.moment.step <= last_step) {
        let value = choice.request.number(choice.value);
        let mut caveat = |text: String| {
            if choice.moment.step <= witness.fault.moment.step && !execution.caveats.contains(&text) {
                execution.caveats.push(text);
            }
        };
        let source = match choice.request.source {
            Source::Uninitialised => continue,
            Source::Allocation => {
                match foreign_allocations.iter().find(|(step, _)| *step == choice.moment.step) {
                    Some((_, name)) if value != 0 => caveat(format!("an allocation inside `{name}` must fail")),
                    Some(_) => {}
                    None => {
                        execution.failed_allocations.extend((value != 0).then_some(allocations));
                        allocations += 1;
                    }
                }
                continue;
            }
            Source::Input(source) => source.clone(),
            Source::External(id) => {
                let (name, bits) = (image.program.function(id).name.clone(), choice.request.scalar.bits);
                caveat(format!(
                    "`{name}` has no body, and is taken to return what the inputs say and to change nothing"
                ));
                InputSource::Function { name, c_type: integer_type(bits).into(), signed: bits > 1 }
            }
        };
        execution.inputs.push(InputValue { source, position: choice.moment.site.position, value });
    }
}

fn integer_type(bits: u8) -> &'static str {
    match bits {
        1 => "_Bool",
        2..=8 => "signed char",
        9..=16 => "short",
        17..=32 => "int",
        _ => "long long",
    }
}

fn add_caveats(image: &Image, options: &Options, witness: &Witness, execution: &mut Execution) {
    let dependences = [
        (witness.run.first_guess, "the contents of uninitialised memory"),
        (witness.run.first_use_of_layout, "the addresses that blocks happen to get"),
    ];
    for (moment, what) in dependences {
        if let Some(moment) = witness.before_fault(moment) {
            let (function, position) = (&image.program.function(moment.site.function).name, moment.site.position);
            let line = if position.is_known() { format!(" at line {}", position.line) } else { String::new() };
            execution.caveats.push(format!("the execution depends on {what}, first{line} in `{function}`"));
        }
    }
    if matches!(witness.fault.cause, Cause::NeverFreed { .. }) {
        execution.caveats.push("LeakSanitizer does not report a block that can still be reached".into());
    } else if witness.fault.kind == Kind::MemoryLeak && witness.run.end != End::Stopped {
        execution
            .caveats
            .push("LeakSanitizer reports at the end of the program, which this execution does not get to".into());
    }
    if !options.allocators.is_empty() && !execution.failed_allocations.is_empty() {
        execution.caveats.push("each call of a named allocator is taken to make one call of `malloc`".into());
    }
}
