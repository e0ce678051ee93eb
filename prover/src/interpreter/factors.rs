//! Keeps independent case splits from multiplying.
//!
//! A call or a loop that ends in `k` states would turn `n` states into `n * k`. When that is too many, each state only
//! gets a *factor*: ports for the part that was analysed, standing for any of the `k`. The cases are put in when some
//! code can reach a port. So twenty queues that are each empty, short or long make one state, and not 3^20.

use std::rc::Rc;

use heapwise_domains::disjunctive::{Disjunction, Merge};
use heapwise_domains::interface::{ShapeDomain, ShapeState};
use heapwise_domains::memory::Memory;
use heapwise_domains::shape::{Root, Storage};
use heapwise_ir::Position;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::memo::Solution;
use super::{Frame, Interpreter, Product, Run, States};
use crate::precision::Loops;
use crate::survey::Footprint;

/// By the visit, the address of the solution, and its exit. A factor's number is its index.
pub(super) type Factors<S> = IndexMap<(u64, usize, usize), Factor<S>, FxBuildHasher>;

/// Picks the next factor of a state that is to be put in.
type Choice<'a, S> = &'a dyn Fn(&Factors<S>, &Product<S>) -> Option<u32>;

pub(super) struct Factor<S: ShapeDomain> {
    solution: Rc<Solution<S>>,
    exit: usize,
    /// The root that each port has in the cases.
    ports: Vec<Root>,
}

/// The frames that go through one call or loop together.
#[derive(Clone, Copy)]
pub(super) struct Siblings {
    count: usize,
    /// Never the same twice, so no state gets two factors with one number. Siblings share theirs, and can be joined.
    pub visit: u64,
}

impl Siblings {
    pub const NONE: Siblings = Siblings { count: 0, visit: 0 };
}

impl<S: ShapeDomain> Factor<S> {
    fn cases(&self) -> &States<S> {
        &self.solution.exits[self.exit].1
    }

    /// Whether, in some case, memory hangs on a port.
    fn is_anchor(&self, port: usize) -> bool {
        self.ports.get(port).is_some_and(|&root| self.cases().iter().any(|case| case.0.is_anchored_at(root)))
    }
}

impl<S: ShapeDomain> Interpreter<'_, S> {
    pub(super) fn siblings(&mut self, count: usize) -> Siblings {
        self.visits += 1;
        Siblings { count, visit: self.visits }
    }

    /// The whole states at one exit of a solution.
    pub(super) fn put_back(
        &mut self,
        frame: Frame<S>,
        solution: &Rc<Solution<S>>,
        exit: usize,
        siblings: Siblings,
    ) -> States<S> {
        let cases = &solution.exits[exit].1;
        let is_crowded = siblings.count > 1 && cases.len() > 1 && siblings.count * cases.len() > self.tuning.width;
        if is_crowded && self.tuning.loops == Loops::Widened && cases.iter().all(|case| case.0.fits_ports()) {
            if self.tuning.is_hasty
                && let [only] = &Disjunction::partition(cases.clone(), Merge::Join, self.context).into_states()[..]
            {
                return frame.merge(&only.0).map(Memory).into_iter().collect();
            }
            let entry = self.factors.entry((siblings.visit, Rc::as_ptr(solution).addr(), exit));
            let (state, ports) = frame.defer(entry.index() as u32, cases.iter().map(|case| &case.0));
            entry.or_insert(Factor { solution: solution.clone(), exit, ports });
            return vec![Memory(state)];
        }
        std::iter::repeat_n(frame, cases.len())
            .zip(cases)
            .filter_map(|(frame, case)| frame.merge(&case.0))
            .map(Memory)
            .collect()
    }

    /// Puts in the cases of the factors that some code can reach; of all factors, if there is no footprint.
    pub(super) fn expand(
        &mut self,
        states: States<S>,
        footprint: Option<&dyn Fn() -> Footprint>,
        position: Position,
    ) -> Run<States<S>> {
        if self.factors.is_empty() || !states.iter().any(|state| state.0.has_factors()) {
            return Ok(states);
        }
        let footprint = footprint.map(|footprint| footprint());
        let context = self.context;
        let reached = |_: &Factors<S>, state: &Product<S>| match &footprint {
            Some(Footprint { variables, globals }) => {
                let values = variables.iter().filter_map(|&variable| state.graph().root(Root::Variable(variable)));
                state.factor_behind(values.chain(globals.iter().map(|&global| global.into())), context)
            }
            None => state.factors().next(),
        };
        self.expand_chosen(states, &reached, position)
    }

    /// Puts in the factors that some states lack, since those keep states from being joined.
    pub(super) fn expand_differences(&mut self, states: States<S>, position: Position) -> Run<States<S>> {
        let mut common: Vec<u32> = states.first().map_or(vec![], |state| state.0.factors().collect());
        common.retain(|&factor| states.iter().all(|state| state.0.factors().any(|own| own == factor)));
        self.expand_chosen(states, &|_, state| state.factors().find(|factor| !common.contains(factor)), position)
    }

    /// Puts in the factors that have stack blocks, which a return ends whether or not a variable leads to them.
    pub(super) fn expand_stack_blocks(&mut self, states: States<S>, position: Position) -> Run<States<S>> {
        let has_stack = |case: &super::State<S>| {
            case.0.graph().blocks().any(|(_, block)| block.is_live && block.storage == Storage::Stack)
        };
        let is_chosen: Vec<bool> = self.factors.values().map(|factor| factor.cases().iter().any(has_stack)).collect();
        self.expand_chosen(states, &|_, state| state.factors().find(|&factor| is_chosen[factor as usize]), position)
    }

    /// Puts in the factors whose memory hangs on a pointer that is gone.
    pub(super) fn expand_abandoned(&mut self, states: States<S>, position: Position) -> Run<States<S>> {
        if self.factors.is_empty() {
            return Ok(states);
        }
        let abandoned = |factors: &Factors<S>, state: &Product<S>| {
            state.abandoned_factor(|factor, port| factors[factor as usize].is_anchor(port as usize))
        };
        self.expand_chosen(states, &abandoned, position)
    }

    fn expand_chosen(&mut self, states: States<S>, reached: Choice<S>, position: Position) -> Run<States<S>> {
        let (mut pending, mut expanded, mut work) = (states, vec![], 0);
        pending.reverse();
        while let Some(Memory(state)) = pending.pop() {
            let Some(number) = reached(&self.factors, &state) else {
                expanded.push(Memory(state));
                continue;
            };
            let (factor, weight) = (&self.factors[number as usize], state.graph().weight());
            let frames = std::iter::repeat_n(state.reopen(number, &factor.ports), factor.cases().len());
            pending.extend(frames.zip(factor.cases()).filter_map(|(frame, case)| frame.merge(&case.0)).map(Memory));
            work += (4 + weight / 4) * factor.cases().len();
            if self.log.counts.work + work as u64 > self.fuel {
                break;
            }
        }
        self.spend(work, position)?;
        Ok(expanded)
    }
}
