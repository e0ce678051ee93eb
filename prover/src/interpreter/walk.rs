//! Single executions on exact graphs, which grow structures large enough to show what their fields are for.
//!
//! Inputs stay symbolic, so a walk can take either side of a test and never waits for a lucky number.

use heapwise_domains::interface::ShapeDomain;
use heapwise_domains::shape::Snapshot;
use heapwise_ir::{BlockId, Command, Statement, Terminator};

use super::{Flow, Interpreter, Run, States};

pub struct Walk {
    random: fastrand::Rng,
    /// The most iterations of an outermost loop.
    length: usize,
    /// How many loops are under way, over all calls.
    nesting: usize,
    /// How many random choices have been made.
    choices: u64,
    snapshots: Vec<Snapshot>,
}

/// A loop under way.
struct Visit<S: ShapeDomain> {
    index: usize,
    /// How many more iterations are wanted.
    wanted: usize,
    retries: usize,
    /// The state and the number of choices at the start of this iteration.
    at_head: States<S>,
    choices: u64,
}

impl Walk {
    const MOST_SNAPSHOTS: usize = 12;
    const DEEPEST_RECURSION: usize = 8;

    pub fn new(seed: u64, length: usize) -> Walk {
        Walk { random: fastrand::Rng::with_seed(seed), length, nesting: 0, choices: 0, snapshots: vec![] }
    }

    fn choose(&mut self, count: usize) -> usize {
        self.choices += u64::from(count > 1);
        self.random.usize(..count)
    }

    fn arrive_at_head<S: ShapeDomain>(
        &mut self,
        index: usize,
        outer_nesting: usize,
        visits: &mut Vec<Visit<S>>,
        states: &States<S>,
    ) {
        if visits.last().is_none_or(|visit| visit.index != index) {
            // Nested loops multiply, so the inner ones are kept short.
            let most = [self.length, 4, 3].get(outer_nesting + visits.len()).copied().unwrap_or(2);
            // An inner loop is often a search, and what follows its `break` is missed if it always runs to its end.
            let is_cut_short = outer_nesting + visits.len() > 0 && self.random.usize(..3) == 0;
            let wanted = if is_cut_short { 1 } else { 1 + self.random.usize(most / 2 + 1..=most) };
            visits.push(Visit { index, wanted, retries: 2 * most, at_head: vec![], choices: 0 });
        }
        if outer_nesting + visits.len() == 1 {
            self.take_snapshot(states);
        }
        if let Some(visit) = visits.last_mut() {
            (visit.wanted, visit.at_head, visit.choices) =
                (visit.wanted.saturating_sub(1), states.clone(), self.choices);
        }
    }

    pub(super) fn keep_one<S: ShapeDomain>(&mut self, states: &mut States<S>, statement: &Statement) {
        if states.len() > 1 {
            // The allocation that succeeds comes last.
            let is_allocation = matches!(statement.command, Command::Alloc { .. });
            let kept = states.swap_remove(if is_allocation { states.len() - 1 } else { self.choose(states.len()) });
            *states = vec![kept];
        }
    }

    /// Keeps the largest snapshots, since small structures fit many descriptions.
    fn take_snapshot<S: ShapeDomain>(&mut self, states: &States<S>) {
        self.snapshots
            .extend(states.iter().map(|state| Snapshot::of(state.0.graph())).filter(|snapshot| snapshot.size() > 0));
        if self.snapshots.len() > 4 * Walk::MOST_SNAPSHOTS {
            Snapshot::keep_most_telling(&mut self.snapshots, Walk::MOST_SNAPSHOTS);
        }
    }
}

impl<S: ShapeDomain> Interpreter<'_, S> {
    pub fn snapshots(mut self, walk: Walk) -> (Vec<Snapshot>, u64) {
        self.walk = Some(walk);
        // However the walk ends, what it saw is of use.
        let _ = self.run_from_start();
        let mut snapshots = self.walk.map(|walk| walk.snapshots).unwrap_or_default();
        Snapshot::keep_most_telling(&mut snapshots, Walk::MOST_SNAPSHOTS);
        (snapshots, self.log.counts.work)
    }

    pub(super) fn walk_function(&mut self, flow: &mut Flow<S>) -> Run<()> {
        let body = self.survey.body(self.place.function);
        let is_recursive = self.survey.recursion(self.place.function).is_some();
        let outer_nesting = self.walk().nesting;
        // The loops under way in this function, outermost first.
        let mut visits: Vec<Visit<S>> = vec![];
        let mut block = BlockId(0);
        loop {
            let mut states = flow.take(block);
            flow.waiting.clear();
            states.truncate(1);
            let walk = self.walk();
            if let Some(index) = body.innermost[block.index()].filter(|&index| body.loops[index].head == block) {
                walk.arrive_at_head(index, outer_nesting, &mut visits, &states);
            }
            walk.nesting = outer_nesting + visits.len();
            if is_recursive && block == BlockId(0) {
                walk.take_snapshot(&states);
            }
            self.run_block(block, states, flow)?;
            let mut next = self.choose_successor(flow, visits.last());
            while let Some(visit) =
                visits.last_mut().filter(|visit| next.is_none_or(|next| !body.loops[visit.index].contains(next)))
            {
                let walk = self.walk();
                if visit.wanted > 0 && visit.retries > 0 && visit.choices != walk.choices {
                    // Some earlier choice ended the loop too soon, so the iteration is done again.
                    (visit.retries, visit.wanted, next) =
                        (visit.retries - 1, visit.wanted + 1, Some(body.loops[visit.index].head));
                    flow.waiting.insert(body.loops[visit.index].head, visit.at_head.clone());
                    break;
                }
                walk.take_snapshot(&visit.at_head);
                visits.pop();
            }
            let Some(next) = next else {
                self.walk().nesting = outer_nesting;
                flow.returned.truncate(1);
                if is_recursive {
                    self.walk().take_snapshot(&flow.returned);
                }
                return Ok(());
            };
            block = next;
        }
    }

    fn walk(&mut self) -> &mut Walk {
        self.walk.as_mut().expect("only a walk gets here")
    }

    /// Stays in the loop for as long as that is wanted, and otherwise chooses at random.
    fn choose_successor(&mut self, flow: &Flow<S>, visit: Option<&Visit<S>>) -> Option<BlockId> {
        let (function, body) =
            (self.survey.program.function(self.place.function), self.survey.body(self.place.function));
        let is_too_deep = self.survey.recursion(self.place.function).is_some() && self.depth > Walk::DEEPEST_RECURSION;
        let appeal = |next: BlockId| {
            let code = &function.blocks[next.index()];
            let calls = code.statements.iter().any(|statement| matches!(statement.command, Command::Call { .. }));
            let is_wanted = visit.is_none_or(|visit| body.loops[visit.index].contains(next) == (visit.wanted > 0));
            (!matches!(code.terminator, Terminator::Stop(_)), !(is_too_deep && calls), is_wanted)
        };
        let best = flow.waiting.keys().map(|&next| appeal(next)).max()?;
        let candidates: Vec<BlockId> = flow.waiting.keys().copied().filter(|&next| appeal(next) == best).collect();
        Some(candidates[self.walk().choose(candidates.len())])
    }
}
