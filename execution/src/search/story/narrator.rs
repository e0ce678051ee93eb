//! Watches a replay, and writes down the steps that a reader of the source would recognise.

use heapwise_ir::{Command, Expr, InputSource, Program, Scalar, Terminator, naming, sign_extend};
use heapwise_models::is_unwinding_test;
use heapwise_outcome::{Event, Note, Step};

use super::messages::{self, bytes};
use super::picture::Painter;
use crate::concrete::{BlockKind, Cause, Choice, Fault, Frame, Machine, Source, Turn, Value};

/// A long execution keeps this many steps from its start, those of its last stretch, and the milestones between.
const OPENING_STEPS: usize = 60;
const LAST_STRETCH: u64 = 500;
const MAX_STACK_DEPTH: usize = 64;
/// The functions whose allocations a reproducer counts.
const ALLOCATORS: [&str; 10] = [
    "malloc",
    "calloc",
    "realloc",
    "reallocarray",
    "aligned_alloc",
    "memalign",
    "posix_memalign",
    "valloc",
    "strdup",
    "strndup",
];

pub(super) struct Narrator<'p, 'f> {
    program: &'p Program,
    fault: &'f Fault<'p>,
    painter: Option<Painter<'p>>,
    steps: Vec<Step>,
    /// The frame before the step, and how many choices and decisions had been made.
    previous: (Frame<'p>, usize, usize),
    /// The frame that the last step returned from.
    left: Option<Frame<'p>>,
    /// For each active call of a user's function, the step that tells of it.
    calls: Vec<Option<usize>>,
    /// Whether a host makes the outermost calls.
    is_hosted: bool,
    /// The faulty pointer, and the last step that assigned to it.
    pointer: (Option<String>, Option<usize>),
    /// The steps at which a library function allocated that a reproducer does not replace, with its name.
    pub foreign_allocations: Vec<(u64, &'p str)>,
}

impl<'p, 'f> Narrator<'p, 'f> {
    pub fn new(program: &'p Program, fault: &'f Fault<'p>, machine: &Machine<'p, '_>, draws: bool) -> Self {
        Narrator {
            program,
            fault,
            painter: draws.then(|| Painter::new(program, fault.block)),
            steps: vec![],
            previous: (*machine.frame(), 0, 0),
            left: None,
            calls: vec![],
            is_hosted: false,
            pointer: (messages::pointer_text(program, fault), None),
            foreign_allocations: vec![],
        }
    }

    /// The host has entered a function. Without a `text`, an earlier step tells of the call.
    pub fn begin_call(&mut self, machine: &Machine<'p, '_>, text: Option<String>) {
        self.previous = (*machine.frame(), 0, 0);
        self.calls.clear();
        let step = text
            .map(|text| self.push(machine, Event::Call, false, format!("the client calls `{text}`"), machine.frame()));
        (self.calls, self.is_hosted) = (vec![step], true);
    }

    pub fn watch(&mut self, machine: &Machine<'p, '_>, turn: Option<Turn>) {
        let now = (*machine.frame(), machine.choices().len(), machine.decision_count());
        let (frame, choices, decisions) = std::mem::replace(&mut self.previous, now);
        self.left = None;
        for choice in &machine.choices()[choices..] {
            self.watch_choice(machine, choice);
        }
        let block = &frame.function.blocks[frame.block.index()];
        match (block.statements.get(frame.statement), &block.terminator, turn) {
            (Some(statement), ..) => self.watch_command(machine, &frame, &statement.command),
            (None, Terminator::Return(_), _) if !frame.function.is_model => {
                self.left = Some(frame);
                self.add(machine, Event::Return, false, || format!("`{}` returns", frame.function.name), &frame);
                self.calls.pop();
            }
            (None, Terminator::Branch { condition, .. }, Some(turn))
                if !frame.function.is_model && !is_unwinding_test(self.program, condition) =>
            {
                let source = self.source(&frame);
                let message = || {
                    let text = source.expression(condition).map_or("the condition".into(), |text| format!("`{text}`"));
                    format!("{text} is {}", turn.edge.outcome())
                };
                self.add(machine, Event::Branch, machine.decision_count() > decisions, message, &frame);
            }
            _ => {}
        }
    }

    fn source(&self, frame: &Frame<'p>) -> naming::Source<'p> {
        naming::Source { program: self.program, function: frame.function }
    }

    fn watch_choice(&mut self, machine: &Machine<'p, '_>, choice: &Choice) {
        let (program, number) = (self.program, choice.request.number(choice.value));
        let shown = move || match (choice.request.is_float(), choice.request.scalar.bits) {
            (true, 32) => f32::from_bits(choice.value as u32).to_string(),
            (true, _) => f64::from_bits(choice.value).to_string(),
            (false, _) => number.to_string(),
        };
        let message = || match choice.request.source {
            Source::Input(InputSource::Function { name, .. }) => format!("`{name}()` returns {}", shown()),
            Source::Input(InputSource::Environment { description, .. }) => format!("{description} is {}", shown()),
            Source::External(id) => format!("`{}` returns {}", program.function(id).name, shown()),
            Source::Uninitialised => format!("an uninitialised value happens to be {}", shown()),
            Source::Allocation => "the allocation fails".into(),
        };
        let frame = machine.frame();
        match choice.request.source {
            Source::Allocation => {
                let outermost = machine.frames().rev().take_while(|frame| frame.function.is_model).last();
                let name =
                    outermost.map(|frame| frame.function.name.as_str()).filter(|name| !ALLOCATORS.contains(name));
                self.foreign_allocations.extend(name.map(|name| (choice.moment.step, name)));
                if number != 0 {
                    self.add_milestone(machine, Event::Allocation, message(), frame);
                }
            }
            _ => drop(self.add(machine, Event::Input, false, message, frame)),
        }
    }

    fn watch_command(&mut self, machine: &Machine<'p, '_>, frame: &Frame<'p>, command: &Command) {
        let source = self.source(frame);
        match command {
            Command::Call { .. } if machine.frame().statement == 0 && !machine.frame().function.is_model => {
                let name = &machine.frame().function.name;
                let is_entry = machine.frame().call.is_none();
                let step = if is_entry {
                    None
                } else if self.is_hosted && !self.is_telling(machine) && self.steps.len() < 4 * OPENING_STEPS {
                    Some(self.push(machine, Event::Call, false, format!("call of `{name}`"), frame))
                } else {
                    self.add(machine, Event::Call, false, || format!("call of `{name}`"), frame)
                };
                self.calls.push(step);
            }
            Command::Alloc { target, .. } => {
                let value = machine.variable(frame, *target);
                if let Some(block) =
                    value.block.map(|block| machine.block(block)).filter(|block| block.kind == BlockKind::Heap)
                {
                    self.add_block_event(
                        machine,
                        Event::Allocation,
                        value,
                        format!("a block of {} is allocated", bytes(block.size)),
                        frame,
                    );
                }
            }
            Command::Free(pointer) if machine.last_operand().block.is_some() => {
                let name = source.expression(pointer).map_or("a block".into(), |text| format!("`{text}`"));
                self.add_block_event(machine, Event::Free, machine.last_operand(), format!("{name} is freed"), frame);
            }
            _ if frame.function.is_model => {}
            Command::Assign { target, value } => {
                let variable = &frame.function.variables[target.index()];
                let place = || variable.name.clone().filter(|_| !variable.holds_address);
                self.add_assignment(machine, frame, place, value, machine.variable(frame, *target));
            }
            Command::Store { address, value } => {
                let size = value.scalar(self.program.pointer_bits).bytes();
                self.add_assignment(
                    machine,
                    frame,
                    || source.place(address, Some(size)),
                    value,
                    machine.last_operand(),
                );
            }
            _ => {}
        }
    }

    fn add_block_event(
        &mut self,
        machine: &Machine<'p, '_>,
        event: Event,
        pointer: Value,
        text: String,
        frame: &Frame,
    ) {
        if pointer.block == self.fault.block {
            self.add_milestone(machine, event, text, frame);
        } else {
            self.add(machine, event, false, || text, frame);
        }
    }

    fn add_assignment(
        &mut self,
        machine: &Machine<'p, '_>,
        frame: &Frame<'p>,
        place: impl FnOnce() -> Option<String>,
        expr: &Expr,
        value: Value,
    ) {
        let Some(place) = self.is_telling(machine).then(place).flatten() else { return };
        let written = self.source(frame).expression(expr);
        let message = match (written, outcome(value, expr.scalar(self.program.pointer_bits))) {
            (Some(text), Some(outcome)) if text != outcome => format!("`{place} = {text}`, which is {outcome}"),
            (Some(text), _) | (None, Some(text)) => format!("`{place} = {text}`"),
            (None, None) => format!("`{place}` is assigned"),
        };
        let step = self.add(machine, Event::Assignment, false, || message, frame);
        if self.pointer.0 == Some(place) && frame.id == self.fault.moment.site.function {
            self.pointer.1 = step;
        }
    }

    fn is_telling(&self, machine: &Machine) -> bool {
        self.steps.len() < OPENING_STEPS || machine.now().step + LAST_STRETCH >= self.fault.moment.step
    }

    /// The index of the step, if it is kept.
    fn add(
        &mut self,
        machine: &Machine<'p, '_>,
        event: Event,
        matters: bool,
        message: impl FnOnce() -> String,
        frame: &Frame,
    ) -> Option<usize> {
        self.is_telling(machine).then(|| self.push(machine, event, matters, message(), frame))
    }

    fn add_milestone(&mut self, machine: &Machine<'p, '_>, event: Event, message: String, frame: &Frame) {
        if self.steps.len() < 4 * OPENING_STEPS || self.is_telling(machine) || event == Event::Free {
            self.push(machine, event, true, message, frame);
            // A library mostly allocates and frees in a wrapper, which alone would not say what for.
            for &call in self.calls.iter().flatten().filter(|_| self.is_hosted) {
                self.steps[call].matters = true;
            }
        }
    }

    fn push(
        &mut self,
        machine: &Machine<'p, '_>,
        event: Event,
        matters: bool,
        message: String,
        frame: &Frame,
    ) -> usize {
        let mut site = machine.now().site;
        if event == Event::Return {
            (site.function, site.position) = (frame.id, frame.function.blocks[frame.block.index()].position);
        } else if event == Event::Fault {
            site = self.fault.moment.site;
        }
        let (function, depth) = (self.program.function(site.function).name.clone(), self.calls.len());
        let heap = self.painter.as_mut().map(|painter| painter.paint(machine));
        self.steps.push(Step { event, position: site.position, function, depth, message, matters, heap });
        self.steps.len() - 1
    }

    /// The user's functions that are active at the fault, innermost first.
    pub fn stack(&self, machine: &Machine<'p, '_>) -> Vec<Note> {
        // A block that is lost by returning is lost in the function that returns.
        let is_lost = matches!(self.fault.cause, Cause::Lost { .. });
        let left = self.left.as_ref().filter(|left| is_lost && left.call != Some(self.fault.moment.site));
        let frames = left.into_iter().chain(machine.frames().rev()).filter(|frame| !frame.function.is_model);
        let mut position = self.fault.moment.site.position;
        let note = |frame: &Frame| {
            let here = std::mem::replace(&mut position, frame.call.unwrap_or_default().position);
            Note { position: here, message: format!("in `{}`", frame.function.name) }
        };
        frames.map(note).take(MAX_STACK_DEPTH).collect()
    }

    pub fn finish(mut self, machine: &Machine<'p, '_>, message: String) -> Vec<Step> {
        let last_branch = self.steps.iter().rposition(|step| step.event == Event::Branch);
        for index in self.calls.iter().chain([&self.pointer.1, &last_branch]).flatten() {
            self.steps[*index].matters = true;
        }
        self.push(machine, Event::Fault, true, message, machine.frame());
        self.steps
    }
}

/// A value as the source would write it, if it can.
fn outcome(value: Value, scalar: Scalar) -> Option<String> {
    match value.number {
        _ if value.is_unknown() || value.is_uninitialised() || value.block.is_some() => None,
        0 if scalar.is_pointer => Some("NULL".into()),
        number if scalar.bits == 1 => Some(number.to_string()),
        number => Some(sign_extend(number, scalar.bits).to_string()),
    }
}
