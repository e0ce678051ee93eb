//! What a finished analysis can show: its invariants, and the checks that they prove.

mod findings;
mod picture;
mod regions;
mod statistics;

use heapwise_definitions::Printer;
use heapwise_ir::{Command, Expr, FunctionId, Position, Stop, Terminator};
use heapwise_options::{Detail, Property};
use heapwise_outcome::{Finding, Invariant, Picture};
use heapwise_prover::{GaveUp, Prover, State};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

pub use self::statistics::{name_of, phases};

const MOST_STATES_SHOWN: usize = 24;

/// Why there is no proof: the open alarms, and where the analysis stopped if it reached no fixpoint.
pub fn findings(prover: &Prover, entry: FunctionId) -> Vec<Finding> {
    let (program, entry) = (prover.setting.survey.program, prover.setting.survey.program.function(entry));
    let alarms = prover.reported().into_iter().flat_map(|attempt| attempt.effects.alarms.values());
    let mut findings: Vec<Finding> = alarms.map(|raised| findings::of_alarm(program, raised, &entry.name)).collect();
    findings.sort_by_key(|finding| (finding.position, finding.kind));
    if prover.best.is_none() {
        let reason =
            prover.unfinished.as_ref().and_then(|last| last.result.err()).unwrap_or(GaveUp::OutOfFuel(entry.position));
        findings.push(match prover.agenda.knows_fault {
            true => findings::of_stopping_at_fault(entry),
            false => findings::of_giving_up(reason, prover.setting.options.budget.is_spent(), &entry.name),
        });
    }
    findings
}

/// The recorded states, and the definitions that they use in the definition language.
pub fn invariants(prover: &Prover, entry: &str) -> (Vec<Invariant>, String) {
    let program = prover.setting.survey.program;
    let recorded = prover.best.iter().flat_map(|best| &best.states);
    let summaries = recorded
        .clone()
        .flat_map(|(_, states)| states)
        .flat_map(|state| if let State::Inductive(state) = state { state.graph().summaries() } else { &[] });
    let printer = Printer::new(prover.setting.task, entry, summaries.map(|summary| summary.definition.clone()));
    let invariants = recorded.map(|(point, states)| {
        let function = program.function(point.function);
        let pictures: IndexSet<Picture> =
            states.iter().map(|state| picture::draw(program, function, state, &printer)).collect();
        Invariant {
            function: function.name.clone(),
            position: point.position,
            is_loop_head: point.head.is_some(),
            omitted: pictures.len().saturating_sub(MOST_STATES_SHOWN),
            states: pictures.into_iter().take(MOST_STATES_SHOWN).collect(),
        }
    });
    (invariants.collect(), printer.text())
}

/// The places that could fault, in the functions that the entry leads to, and at which the fixpoint has no alarm.
pub fn proved(prover: &Prover) -> Vec<Position> {
    let Some(best) = prover.best.as_ref().filter(|_| prover.setting.options.detail == Detail::Everything) else {
        return vec![];
    };
    let functions = prover
        .setting
        .survey
        .calls
        .reachable()
        .map(|id| prover.setting.survey.program.function(id))
        .filter(|function| !function.is_model);
    let mut checks = vec![];
    for block in functions.flat_map(|function| &function.blocks) {
        let commands = block
            .statements
            .iter()
            .map(|statement| (statement.position, statement.command.operands(), may_fault(&statement.command)));
        let is_assertion = matches!(block.terminator, Terminator::Stop(Stop::AssertionFailure(_) | Stop::ReachError))
            && matches!(prover.setting.options.property, Property::Default | Property::UnreachCall);
        for (position, operands, is_check) in
            commands.chain([(block.position, block.terminator.operands().iter().collect(), is_assertion)])
        {
            checks.extend(is_check.then_some(position));
            operands
                .into_iter()
                .for_each(|operand| operand.walk(&mut |expr| checks.extend(check_in(prover, expr, position))));
        }
    }
    checks.retain(|check| check.is_known() && best.effects.alarms.keys().all(|(_, position)| position != check));
    // A path ends at its alarm, so a line that no state got to may only lie behind one.
    let reached: FxHashSet<_> = best.states.keys().map(|point| (point.position.file, point.position.line)).collect();
    checks.retain(|check| prover.is_proved() || reached.contains(&(check.file, check.line)));
    checks.sort_unstable();
    checks.dedup();
    checks
}

fn check_in(prover: &Prover, expr: &Expr, statement: Position) -> Option<Position> {
    match expr {
        Expr::Load { position, .. } => Some(*position),
        Expr::Binary { op, .. } if op.is_division() => Some(statement),
        Expr::Binary { signed_overflow, .. } => {
            signed_overflow.filter(|_| prover.setting.options.property == Property::NoOverflow)
        }
        _ => None,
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
