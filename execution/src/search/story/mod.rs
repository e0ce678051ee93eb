//! Tells a failing execution in the terms of the source.

mod messages;
mod narrator;
mod picture;
mod serial;

use heapwise_ir::{InputSource, Program};
use heapwise_options::{Budget, Detail, Options};
use heapwise_outcome::{Execution, Finding, InputValue, Kind};

use self::narrator::Narrator;
pub use self::serial::Serial;
use super::minimise::Witness;
use super::script::{Player, Script};
use crate::concrete::{Cause, Choice, End, Fault, Image, Machine, Moment, Source};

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
    // A leak shows natively only once the program ends, so the choices after it count as well.
    let last_step = if witness.run.end == End::Stopped { u64::MAX } else { fault.moment.step };
    let made = witness.run.choices.partition_point(|choice| choice.moment.step <= last_step);
    let mut execution = Execution::default();
    let mut choices = Choices { foreign: std::mem::take(&mut narrator.foreign_allocations), allocations: 0 };
    choices.add(program, &witness.run.choices[..made], fault.moment.step, &mut execution);
    add_caveats(program, options, witness, &mut execution);
    Some(finding(program, &machine, fault, narrator, execution))
}

/// The machine stands at the fault.
fn finding<'p>(
    program: &'p Program,
    machine: &Machine<'p, '_>,
    fault: &Fault<'p>,
    narrator: Narrator<'p, '_>,
    execution: Execution,
) -> Finding {
    let (message, stack) = (messages::headline(program, machine, fault), narrator.stack(machine));
    Finding {
        kind: fault.kind,
        position: fault.moment.site.position,
        function: program.function(fault.moment.site.function).name.clone(),
        notes: messages::notes(program, machine, fault),
        help: vec![],
        execution: Some(Execution { stack, steps: narrator.finish(machine, message.clone()), ..execution }),
        message,
    }
}

/// Turns the choices of a run into what a reproducer must set.
#[derive(Default)]
struct Choices<'p> {
    /// The steps at which a library function allocated that a reproducer does not replace, with its name.
    foreign: Vec<(u64, &'p str)>,
    /// How many others there have been.
    allocations: u64,
}

impl Choices<'_> {
    /// Those after `fault_step` need no caveat.
    fn add(&mut self, program: &Program, choices: &[Choice], fault_step: u64, execution: &mut Execution) {
        for choice in choices {
            let value = choice.request.number(choice.value);
            let mut caveat = |text: String| {
                if choice.moment.step <= fault_step && !execution.caveats.contains(&text) {
                    execution.caveats.push(text);
                }
            };
            let source = match choice.request.source {
                Source::Uninitialised => continue,
                Source::Allocation => {
                    match self.foreign.iter().find(|(step, _)| *step == choice.moment.step) {
                        Some((_, name)) if value != 0 => caveat(format!("an allocation inside `{name}` must fail")),
                        Some(_) => {}
                        None => {
                            execution.failed_allocations.extend((value != 0).then_some(self.allocations));
                            self.allocations += 1;
                        }
                    }
                    continue;
                }
                Source::Input(source) => source.clone(),
                Source::External(id) => {
                    let (name, bits) = (program.function(id).name.clone(), choice.request.scalar.bits);
                    caveat(format!(
                        "`{name}` has no body, and is taken to return what the inputs say and to change nothing"
                    ));
                    InputSource::Function { name, c_type: integer_type(bits).into(), signed: bits > 1 }
                }
            };
            execution.inputs.push(InputValue { source, position: choice.moment.site.position, value });
        }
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

/// When the run first depended on uninitialised memory, and when on addresses.
fn add_dependences(program: &Program, moments: [Option<Moment>; 2], execution: &mut Execution) {
    let causes = ["the contents of uninitialised memory", "the addresses that blocks happen to get"];
    for (moment, what) in moments.into_iter().zip(causes) {
        if let Some(moment) = moment.filter(|_| execution.caveats.iter().all(|known| !known.contains(what))) {
            let (function, position) = (&program.function(moment.site.function).name, moment.site.position);
            let line = if position.is_known() { format!(" at line {}", position.line) } else { String::new() };
            execution.caveats.push(format!("the execution depends on {what}, first{line} in `{function}`"));
        }
    }
}

fn add_caveats(program: &Program, options: &Options, witness: &Witness, execution: &mut Execution) {
    let dependences = [witness.run.first_guess, witness.run.first_use_of_layout];
    add_dependences(program, dependences.map(|moment| witness.before_fault(moment)), execution);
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
