//! What a finished analysis can show: its invariants, and the checks that they prove.

use std::rc::Rc;

use heapwise_domains::shape::definition::Definition;
use heapwise_ir::{Command, Expr, Position, Stop, Terminator};
use heapwise_outcome::{Invariant, Picture};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::{Prover, picture};
use crate::definitions::Printer;
use crate::{Detail, Property};

impl Prover<'_> {
    const MOST_STATES_SHOWN: usize = 24;

    /// The recorded states, and the definitions that they use in the definition language.
    pub fn invariants(&self, entry: &str) -> (Vec<Invariant>, String) {
        let program = self.survey.program;
        let recorded = self.best.iter().flat_map(|best| &best.log.states);
        let summaries = recorded.clone().flat_map(|(_, states)| states).flat_map(|state| state.graph().summaries());
        let printer = Printer::new(program, entry, summaries.map(|summary| summary.definition.clone()));
        let mut name_of = |definition: &Rc<Definition>| printer.name_of(definition);
        let invariants = recorded.map(|(point, states)| {
            let function = program.function(point.function);
            let pictures: IndexSet<Picture> =
                states.iter().map(|state| picture::draw(program, function, state, &mut name_of)).collect();
            Invariant {
                function: function.name.clone(),
                position: point.position,
                is_loop_head: point.head.is_some(),
                omitted: pictures.len().saturating_sub(Prover::MOST_STATES_SHOWN),
                states: pictures.into_iter().take(Prover::MOST_STATES_SHOWN).collect(),
            }
        });
        (invariants.collect(), printer.text())
    }

    /// The places that could fault, in the functions that the entry leads to, and at which the fixpoint has no alarm.
    pub fn proved(&self) -> Vec<Position> {
        let Some(best) = self.best.as_ref().filter(|_| self.options.detail == Detail::Everything) else {
            return vec![];
        };
        let functions =
            self.survey.reachable().map(|id| self.survey.program.function(id)).filter(|function| !function.is_model);
        let mut checks = vec![];
        for block in functions.flat_map(|function| &function.blocks) {
            let commands = block
                .statements
                .iter()
                .map(|statement| (statement.position, statement.command.operands(), may_fault(&statement.command)));
            let is_assertion =
                matches!(block.terminator, Terminator::Stop(Stop::AssertionFailure(_) | Stop::ReachError))
                    && matches!(self.options.property, Property::Default | Property::UnreachCall);
            for (position, operands, is_check) in
                commands.chain([(block.position, block.terminator.operands().iter().collect(), is_assertion)])
            {
                checks.extend(is_check.then_some(position));
                operands
                    .into_iter()
                    .for_each(|operand| operand.walk(&mut |expr| checks.extend(self.check_in(expr, position))));
            }
        }
        checks.retain(|check| check.is_known() && best.effects.alarms.keys().all(|(_, position)| position != check));
        // A path ends at its alarm, so a line that no state got to may only lie behind one.
        let reached: FxHashSet<_> =
            best.log.states.keys().map(|point| (point.position.file, point.position.line)).collect();
        checks.retain(|check| self.is_proved() || reached.contains(&(check.file, check.line)));
        checks.sort_unstable();
        checks.dedup();
        checks
    }

    fn check_in(&self, expr: &Expr, statement: Position) -> Option<Position> {
        match expr {
            Expr::Load { position, .. } => Some(*position),
            Expr::Binary { op, .. } if op.is_division() => Some(statement),
            Expr::Binary { signed_overflow, .. } => {
                signed_overflow.filter(|_| self.options.property == Property::NoOverflow)
            }
            _ => None,
        }
    }
}

fn may_fault(command: &Command) -> bool {
    use Command::{Alloc, Assign, Assume, Assumption, Call, EndLifetime, Forget, Input};
    !matches!(
        command,
        Assign { .. }
            | Forget(_)
            | Input { .. }
            | Assume(_)
            | Alloc { .. }
            | EndLifetime(_)
            | Assumption(_)
            | Call { .. }
    )
}
