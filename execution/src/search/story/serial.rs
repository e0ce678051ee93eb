//! The story of a run that a host drives call by call.

use heapwise_ir::Program;
use heapwise_options::{Detail, Options};
use heapwise_outcome::{Execution, Finding};

use super::narrator::Narrator;
use super::{Choices, add_dependences, finding};
use crate::concrete::{Fault, Machine, Turn};

pub struct Serial<'p, 'f> {
    program: &'p Program,
    fault: &'f Fault<'p>,
    draws: bool,
    /// `None` before the first call, and after the fault.
    narrator: Option<Narrator<'p, 'f>>,
    finding: Option<Finding>,
    execution: Execution,
    choices: Choices<'p>,
}

impl<'p, 'f> Serial<'p, 'f> {
    pub fn new(program: &'p Program, fault: &'f Fault<'p>, options: &Options) -> Self {
        let (narrator, finding, execution, choices) = Default::default();
        Serial { program, fault, draws: options.detail == Detail::Everything, narrator, finding, execution, choices }
    }

    /// The machine has entered the function. The host has made so many `allocations` for its arguments.
    pub fn begin_call(&mut self, machine: &Machine<'p, '_>, text: Option<String>, allocations: u64) {
        self.choices.allocations += allocations;
        let narrator =
            self.narrator.get_or_insert_with(|| Narrator::new(self.program, self.fault, machine, self.draws));
        narrator.begin_call(machine, text);
    }

    pub fn watch(&mut self, machine: &Machine<'p, '_>, turn: Option<Turn>) {
        if let Some(narrator) = &mut self.narrator {
            narrator.watch(machine, turn);
            self.choices.foreign.append(&mut narrator.foreign_allocations);
        }
        self.note_fault(machine);
    }

    pub fn end_call(&mut self, machine: &Machine<'p, '_>) {
        self.note_fault(machine);
        self.choices.add(self.program, machine.choices(), u64::MAX, &mut self.execution);
        add_dependences(self.program, machine.dependences(), &mut self.execution);
    }

    fn note_fault(&mut self, machine: &Machine<'p, '_>) {
        if let Some(narrator) = self.narrator.take_if(|_| machine.now().step >= self.fault.moment.step) {
            self.finding = Some(finding(self.program, machine, self.fault, narrator, Execution::default()));
        }
    }

    /// `None` if the calls did not get to the fault.
    pub fn finish(self) -> Option<Finding> {
        let mut finding = self.finding?;
        let Execution { stack, steps, .. } = finding.execution.take()?;
        Some(Finding { execution: Some(Execution { stack, steps, ..self.execution }), ..finding })
    }
}
