//! Asks the solver for texts and numbers that turn one decision of a call the other way.

use heapwise_client::Role;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arguments::UNKNOWNS_PER_PLACE;
use super::call::Watcher;
use super::invent::is_reasonable;
use super::plan::Step;
use super::stage::Stage;
use super::world::World;
use crate::concrete::{Decision, FIRST_UNKNOWN, Machine, Node, Purpose, Random, Trace};
use crate::search::Coverage;
use crate::search::solver::{self, Answer};

/// What the solver may spend on one decision, in steps.
const EFFORT: u64 = 6000;
const MOST_DECISIONS: usize = 24;
/// How often decisions at one place are turned, beyond those that lead where no call has been.
const TURNS_PER_PLACE: u32 = 12;
const LONGEST_TEXT: usize = 320;
/// Zeros after a string, which the solver may turn into further characters.
const SPARE_BYTES: usize = 4;

#[derive(Default)]
struct Tracer(Option<Trace>);

impl<'p> Watcher<'p> for Tracer {
    const TRACES: bool = true;

    fn end(&mut self, _: &Machine<'p, '_>, trace: Option<Trace>) {
        self.0 = trace;
    }
}

pub fn trace(stage: &mut Stage, world: &World, step: &Step) -> Option<Trace> {
    let mut tracer = Tracer::default();
    world.clone().perform(stage, &mut step.clone(), &mut tracer);
    tracer.0
}

/// Whether the call takes a branch on the number that is this parameter.
pub fn branches_on(trace: &Trace, parameter: usize) -> bool {
    let mut depends = vec![false; trace.terms.len()];
    for term in trace.terms.ids() {
        let node = trace.terms.node(term);
        depends[term.index()] = match node {
            Node::Choice { index, .. } => index as usize == FIRST_UNKNOWN + parameter * UNKNOWNS_PER_PLACE,
            _ => node.operands().any(|operand| depends[operand.index()]),
        };
    }
    trace
        .decisions
        .iter()
        .any(|decision| matches!(decision.purpose, Purpose::Branch(_)) && depends[decision.condition.index()])
}

#[derive(Default)]
pub struct Turner {
    turns: FxHashMap<(Purpose, crate::concrete::Site), u32>,
}

impl Turner {
    /// Variants of `step`, each of which should take another way through the call.
    pub fn variants(
        &mut self,
        stage: &mut Stage,
        coverage: &Coverage,
        world: &World,
        step: &Step,
        random: &mut Random,
    ) -> Vec<Step> {
        let mut padded = step.clone();
        for (argument, parameter) in padded.arguments.iter_mut().zip(&stage.api.operations[step.operation].parameters) {
            if matches!(&parameter.role, Role::Buffer(buffer) if buffer.is_terminated && buffer.measure.is_none()) {
                let string = argument.bytes.iter().copied().take_while(|&byte| byte != 0);
                argument.bytes = string.chain([0; SPARE_BYTES]).collect();
            }
        }
        if (0..=step.arguments.len()).any(|place| padded.text(place).len() > LONGEST_TEXT) {
            return vec![];
        }
        let Some(trace) = trace(stage, world, &padded) else { return vec![] };
        let mut variants = vec![];
        for index in self.choose(&trace.decisions, coverage) {
            let turned =
                |(position, decision): (usize, &Decision)| (decision.condition, decision.holds != (position == index));
            let constraints: Vec<_> = trace.decisions[..=index].iter().enumerate().map(turned).collect();
            let (answer, work) = solver::solve(&trace.terms, &constraints, EFFORT, random);
            stage.work += work;
            if let Answer::Model(values) = answer {
                variants.extend(with_values(stage, &padded, &values));
            }
        }
        variants
    }

    /// The first and the last decision at each place. Late ones come first: those of a parser are about the end of what
    /// it has accepted.
    fn choose(&mut self, decisions: &[Decision], coverage: &Coverage) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        let firsts: FxHashSet<usize> = (0..decisions.len())
            .filter(|&index| seen.insert((decisions[index].purpose, decisions[index].moment.site)))
            .collect();
        seen.clear();
        let is_promising = |&index: &usize| {
            let Decision { purpose, moment, .. } = decisions[index];
            let is_new_way = matches!(purpose, Purpose::Branch(edge) if !coverage.covers(edge.opposite()));
            let is_turnable = matches!(purpose, Purpose::Branch(_) | Purpose::Check(_) | Purpose::Data);
            if !is_turnable || !(seen.insert((purpose, moment.site)) || firsts.contains(&index)) {
                return false;
            }
            let turns = self.turns.entry((purpose, moment.site)).or_default();
            *turns += 1;
            *turns <= if is_new_way { 8 * TURNS_PER_PLACE } else { TURNS_PER_PLACE }
        };
        (0..decisions.len()).rev().filter(is_promising).take(MOST_DECISIONS).collect()
    }
}

/// `None` if a number comes out as one that no caller would pass.
fn with_values(stage: &Stage, step: &Step, values: &[(usize, u64)]) -> Option<Step> {
    let (parameters, mut step) = (&stage.api.operations[step.operation].parameters, step.clone());
    for &(index, value) in values {
        let Some(unknown) = index.checked_sub(FIRST_UNKNOWN) else { continue };
        let (place, offset) = (unknown / UNKNOWNS_PER_PLACE, unknown % UNKNOWNS_PER_PLACE);
        if let Some(Role::Number(number)) = parameters.get(place).map(|parameter| &parameter.role) {
            let value = if number.is_signed { heapwise_ir::sign_extend(value, number.bits) } else { value as i64 };
            step.arguments[place].number = Some(value)
                .filter(|&value| is_reasonable(number, value) || !number.is_extent && number.values.is_empty())?;
        } else {
            let mut text = step.text(place).to_vec();
            *text.get_mut(offset)? = value as u8;
            step = step.with_text(place, &text);
        }
    }
    for (argument, parameter) in step.arguments.iter_mut().zip(parameters) {
        if matches!(&parameter.role, Role::Buffer(buffer) if buffer.is_terminated && buffer.measure.is_none()) {
            argument.bytes = argument.bytes.iter().copied().take_while(|&byte| byte != 0).collect();
        }
    }
    Some(step)
}
