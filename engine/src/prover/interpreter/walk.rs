//! Single executions on exact graphs, which grow structures large enough to show what their fields are for.
//!
//! Inputs stay symbolic, so a walk can take either side of a test and never waits for a lucky number.

use heapwise_domains::shape::{Shape, Snapshot};
use heapwise_ir::{BlockId, Command, FunctionId, Statement, Terminator};
use rustc_hash::FxHashMap;

use super::{Flow, Interpreter, Run, States};

pub struct Walk {
    random: fastrand::Rng,
    /// How many loops are under way, over all calls.
    nesting: usize,
    snapshots: Vec<Snapshot>,
}

impl Walk {
    const MOST_SNAPSHOTS: usize = 12;
    const DEEPEST_RECURSION: usize = 8;

    pub fn new(seed: u64) -> Walk {
        Walk { random: fastrand::Rng::with_seed(seed), nesting: 0, snapshots: vec![] }
    }

    pub(super) fn keep_one<S>(&mut self, states: &mut States<S>, statement: &Statement) {
        if states.len() > 1 {
            // The allocation that succeeds comes last.
            let is_allocation = matches!(statement.command, Command::Alloc { .. });
            let kept =
                states.swap_remove(if is_allocation { states.len() - 1 } else { self.random.usize(..states.len()) });
            *states = vec![kept];
        }
    }

    /// Keeps the largest snapshots, since small structures fit many descriptions.
    fn take_snapshot<S: Shape>(&mut self, states: &States<S>) {
        self.snapshots
            .extend(states.iter().map(|state| Snapshot::of(state.0.graph())).filter(|snapshot| snapshot.size() > 0));
        if self.snapshots.len() > 4 * Walk::MOST_SNAPSHOTS {
            Snapshot::keep_most_telling(&mut self.snapshots, Walk::MOST_SNAPSHOTS);
        }
    }
}

impl<S: Shape> Interpreter<'_, S> {
    pub fn snapshots(mut self, start: FunctionId, walk: Walk) -> (Vec<Snapshot>, u64) {
        self.walk = Some(walk);
        // However the walk ends, what it saw is of use.
        let _ = self.run_from(start);
        let mut snapshots = self.walk.map(|walk| walk.snapshots).unwrap_or_default();
        Snapshot::keep_most_telling(&mut snapshots, Walk::MOST_SNAPSHOTS);
        (snapshots, self.log.counts.work)
    }

    pub(super) fn walk_function(&mut self, flow: &mut Flow<S>) -> Run<()> {
        let (function, body) = (self.survey.program.function(self.function), self.survey.body(self.function));
        let is_recursive = self.survey.recursion(self.function).is_some();
        let outer_nesting = self.walk.as_ref().map_or(0, |walk| walk.nesting);
        // For each loop under way, how many more iterations are wanted.
        let mut wanted: FxHashMap<usize, usize> = FxHashMap::default();
        let mut block = BlockId(0);
        loop {
            let mut states = flow.take(block);
            flow.waiting.clear();
            let Some(walk) = &mut self.walk else { return Ok(()) };
            states.truncate(1);
            let under_way = wanted.len();
            wanted.retain(|&index, _| body.loops[index].contains(block));
            let head = body.innermost[block.index()].filter(|&index| body.loops[index].head == block);
            if let Some(index) = head {
                let most = [9, 4, 2].get(outer_nesting + wanted.len()).copied().unwrap_or(1);
                let left = wanted.entry(index).or_insert_with(|| 1 + walk.random.usize(most / 2 + 1..=most));
                *left = left.saturating_sub(1);
            }
            walk.nesting = outer_nesting + wanted.len();
            if wanted.len() < under_way
                || (head.is_some() && walk.nesting == 1)
                || (is_recursive && block == BlockId(0))
            {
                walk.take_snapshot(&states);
            }
            self.run_block(block, states, flow)?;
            let Some(walk) = &mut self.walk else { return Ok(()) };
            let current = body.innermost[block.index()];
            let appeal = |next: BlockId| {
                let code = &function.blocks[next.index()];
                let stays = current.filter(|&index| body.loops[index].contains(next)).is_some();
                let wants_to_stay = current.is_some_and(|index| wanted.get(&index).is_some_and(|&left| left > 0));
                let calls = code.statements.iter().any(|statement| matches!(statement.command, Command::Call { .. }));
                let goes_too_deep = is_recursive && calls && self.depth > Walk::DEEPEST_RECURSION;
                (!matches!(code.terminator, Terminator::Stop(_)), !goes_too_deep, stays == wants_to_stay)
            };
            let Some(next) = flow.waiting.keys().copied().max_by_key(|&next| (appeal(next), walk.random.u8(..))) else {
                walk.nesting = outer_nesting;
                flow.returned.truncate(1);
                if is_recursive {
                    walk.take_snapshot(&flow.returned);
                }
                return Ok(());
            };
            block = next;
        }
    }
}
