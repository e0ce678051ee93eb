//! What a finished analysis can show: its invariants, and the checks that they prove.

mod findings;
mod gaps;
mod picture;
mod regions;
mod statistics;

use std::collections::BTreeSet;

use heapwise_client::Api;
use heapwise_definitions::{Printer, Task};
use heapwise_ir::{
    BlockId, Command, Expr, Function, FunctionId, Position, Program, Scalar, Stop, Terminator, Variable,
};
use heapwise_options::{Detail, Property};
use heapwise_outcome::{Finding, Invariant, Picture, TypeInvariant};
use heapwise_prover::{Attempt, Effects, GaveUp, Holding, LibraryProver, Prover, Setting, State};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

pub use self::findings::add_counterexample;
pub use self::gaps::gap;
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
            true if prover.setting.task.is_guessed => findings::of_stopping_at_counterexample(entry),
            true => findings::of_stopping_at_fault(entry),
            false => findings::of_giving_up(reason, prover.setting.options.budget.is_spent(), &entry.name),
        });
    }
    findings
}

/// The alarms of a function on the invariants of its arguments.
pub fn findings_on_invariants(program: &Program, effects: &Effects, entry: &str) -> Vec<Finding> {
    let mut findings = Vec::from_iter(effects.alarms.values().map(|raised| findings::of_alarm(program, raised, entry)));
    findings.sort_by_key(|finding| (finding.position, finding.kind));
    findings
}

fn printer_for<'a, 's>(task: &'a Task, prefix: &str, states: impl Iterator<Item = &'s State>) -> Printer<'a> {
    let summaries =
        states.flat_map(|state| if let State::Inductive(state) = state { state.graph().summaries() } else { &[] });
    Printer::new(task, prefix, summaries.map(|summary| summary.definition.clone()))
}

fn pictures(program: &Program, function: &Function, states: &[State], printer: &Printer) -> Vec<Picture> {
    let pictures = states.iter().map(|state| picture::draw(program, function, state, printer));
    pictures.collect::<IndexSet<_>>().into_iter().collect()
}

/// The invariant of each type of a library, and the definitions that they use.
pub fn type_invariants(prover: &LibraryProver, api: &Api) -> (Vec<TypeInvariant>, String) {
    let program = prover.setting.survey.program;
    let printer = printer_for(prover.setting.task, "main", prover.invariants.iter().flat_map(|it| &it.states));
    let mut types = vec![];
    for invariant in &prover.invariants {
        let type_name = |kind| api.object_type(kind).name.as_str();
        let (name, roots) = match &invariant.holding {
            Holding::Globals => ("the globals".to_owned(), vec![]),
            Holding::Object(kind) => (format!("`{}`", type_name(*kind)), vec!["this".to_owned()]),
            Holding::View(kind, owners) => {
                let over = Vec::from_iter(owners.iter().map(|owner| format!("`{}`", type_name(owner.kind))));
                let roots = (1..=owners.len()).map(|number| format!("owner{number}"));
                (
                    format!("`{}` over {}", type_name(*kind), over.join(" and ")),
                    ["this".into()].into_iter().chain(roots).collect(),
                )
            }
        };
        let scalar = Scalar::pointer(program.pointer_bits);
        let variables =
            roots.into_iter().map(|name| Variable { name: Some(name), scalar, ty: None, holds_address: false });
        let function = Function { variables: variables.collect(), ..Function::default() };
        types.push(TypeInvariant::new(name, pictures(program, &function, &invariant.states, &printer)));
    }
    (types, printer.text())
}

/// The lines that no state got to, in a function and in those that it calls.
pub fn unreached(setting: &Setting, attempt: &Attempt, entry: FunctionId) -> Vec<Position> {
    let (mut reached, mut others) = (BTreeSet::new(), BTreeSet::new());
    for id in setting.survey.program.called_from(entry) {
        let function = setting.survey.program.function(id);
        for (block, code) in (0..).map(BlockId).zip(&function.blocks).filter(|_| !function.is_model) {
            let statements =
                code.statements.iter().filter(|it| !matches!(it.command, Command::Forget(_) | Command::EndLifetime(_)));
            let end = (!matches!(code.terminator, Terminator::Jump(_))).then_some(code.position);
            let lines = statements.map(|it| it.position).chain(end).map(|it| Position { column: 0, ..it });
            if attempt.log.reached.contains(&(id, block)) { &mut reached } else { &mut others }.extend(lines);
        }
    }
    others.difference(&reached).copied().filter(|line| line.is_known()).collect()
}

/// A fixpoint, or the part of it that is about one `entry`.
pub struct Shown<'a> {
    pub setting: &'a Setting<'a>,
    pub attempt: &'a Attempt,
    pub effects: &'a Effects,
    pub entry: Option<FunctionId>,
}

impl<'a> Shown<'a> {
    pub fn of(prover: &'a Prover<'a>) -> Option<Shown<'a>> {
        let attempt = prover.best.as_ref()?;
        Some(Shown { setting: &prover.setting, attempt, effects: &attempt.effects, entry: None })
    }

    fn functions(&self) -> FxHashSet<FunctionId> {
        let survey = &self.setting.survey;
        self.entry.map_or_else(
            || survey.calls.reachable().collect(),
            |it| survey.program.called_from(it).into_iter().collect(),
        )
    }

    /// The recorded states, and the definitions that they use in the definition language.
    pub fn invariants(&self, entry: &str) -> (Vec<Invariant>, String) {
        let (program, functions) = (self.setting.survey.program, self.functions());
        let recorded = self.attempt.states.iter().filter(|(point, _)| functions.contains(&point.function));
        let printer = printer_for(self.setting.task, entry, recorded.clone().flat_map(|(_, states)| states));
        let invariants = recorded.map(|(point, states)| {
            let function = program.function(point.function);
            let pictures = pictures(program, function, states, &printer);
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
    pub fn proved(&self) -> Vec<Position> {
        let (program, property) = (self.setting.survey.program, self.setting.options.property);
        if self.setting.options.detail != Detail::Everything {
            return vec![];
        }
        let functions =
            self.functions().into_iter().map(|id| program.function(id)).filter(|function| !function.is_model);
        let mut checks = vec![];
        for block in functions.flat_map(|function| &function.blocks) {
            let commands = block
                .statements
                .iter()
                .map(|statement| (statement.position, statement.command.operands(), may_fault(&statement.command)));
            let is_assertion =
                matches!(block.terminator, Terminator::Stop(Stop::AssertionFailure(_) | Stop::ReachError))
                    && matches!(property, Property::Default | Property::UnreachCall);
            for (position, operands, is_check) in
                commands.chain([(block.position, block.terminator.operands().iter().collect(), is_assertion)])
            {
                checks.extend(is_check.then_some(position));
                operands
                    .into_iter()
                    .for_each(|operand| operand.walk(&mut |expr| checks.extend(check_in(property, expr, position))));
            }
        }
        checks.retain(|check| check.is_known() && self.effects.alarms.keys().all(|(_, position)| position != check));
        // A path ends at its alarm, so a line that no state got to may only lie behind one.
        let reached: FxHashSet<_> =
            self.attempt.states.keys().map(|point| (point.position.file, point.position.line)).collect();
        checks.retain(|check| self.effects.alarms.is_empty() || reached.contains(&(check.file, check.line)));
        checks.sort_unstable();
        checks.dedup();
        checks
    }
}

fn check_in(property: Property, expr: &Expr, statement: Position) -> Option<Position> {
    match expr {
        Expr::Load { position, .. } => Some(*position),
        Expr::Binary { op, .. } if op.is_division() => Some(statement),
        Expr::Binary { signed_overflow, .. } => signed_overflow.filter(|_| property == Property::NoOverflow),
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
