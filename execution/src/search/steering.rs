//! How far each edge of the program is from an alarm of the prover's.

use std::collections::VecDeque;

use heapwise_ir::{BlockId, Command, Expr, FunctionId, Position, Terminator};
use heapwise_outcome::Kind;
use rustc_hash::FxHashSet;

use crate::concrete::{Edge, Image};

#[derive(Default)]
pub(super) struct Steering {
    alarms: Vec<(Kind, Position)>,
    /// An alarm lies at an expression and a decision at a statement, so only lines are compared.
    lines: FxHashSet<Position>,
    /// In basic blocks, for each edge. Empty without alarms.
    distances: Vec<Option<u32>>,
}

fn line_of(position: Position) -> Position {
    Position { column: 0, ..position }
}

impl Steering {
    pub fn aim(&mut self, image: &Image, alarms: &[(Kind, Position)]) {
        if self.alarms != alarms {
            self.alarms = alarms.to_vec();
            let faults =
                alarms.iter().filter(|(kind, position)| image.property.is_violated_by(*kind) && position.is_known());
            self.lines = faults.map(|&(_, position)| line_of(position)).collect();
            self.distances = if self.lines.is_empty() { vec![] } else { self.measure(image) };
        }
    }

    pub fn has_alarm_at(&self, position: Position) -> bool {
        self.lines.contains(&line_of(position))
    }

    /// From 1, for an edge that leads straight to an alarm, to 8 for one that leads to none.
    pub fn remoteness(&self, edge: Edge) -> u64 {
        match self.distances.get(edge.index()) {
            None => 2,
            Some(None) => 8,
            Some(Some(distance)) => 1 + u64::from((distance + 1).ilog2()).min(4),
        }
    }

    /// Searches backwards through the blocks of all functions, without matching returns to calls.
    fn measure(&self, image: &Image) -> Vec<Option<u32>> {
        let block_count = image.edge_count() / 2;
        let node = |function, block| image.edge(function, block, false).index() / 2;
        // One more node for each function stands for its exit.
        let mut predecessors = vec![vec![]; block_count + image.program.functions.len()];
        let mut distances = vec![None; predecessors.len()];
        let (mut pending, mut branches) = (VecDeque::new(), vec![]);
        for (id, function) in (0..).map(FunctionId).zip(&image.program.functions) {
            for (block_id, block) in (0..).map(BlockId).zip(&function.blocks) {
                let here = node(id, block_id);
                block.terminator.successors().for_each(|next| predecessors[node(id, next)].push(here));
                match block.terminator {
                    Terminator::Return(_) => predecessors[block_count + id.index()].push(here),
                    Terminator::Branch { then, otherwise, .. } => {
                        branches.push((image.edge(id, block_id, true), node(id, then)));
                        branches.push((image.edge(id, block_id, false), node(id, otherwise)));
                    }
                    _ => {}
                }
                for statement in &block.statements {
                    if let Command::Call { callee: Expr::Function(callee), .. } = statement.command
                        && image.program.function(callee).has_body()
                    {
                        predecessors[node(callee, BlockId(0))].push(here);
                        predecessors[here].push(block_count + callee.index());
                    }
                }
                let mut positions = block.statements.iter().map(|statement| statement.position).chain([block.position]);
                if positions.any(|position| self.has_alarm_at(position)) {
                    pending.push_back((here, 0));
                }
            }
        }
        while let Some((here, distance)) = pending.pop_front() {
            if distances[here].is_none() {
                distances[here] = Some(distance);
                pending.extend(predecessors[here].iter().map(|&previous| (previous, distance + 1)));
            }
        }
        let mut by_edge = vec![None; image.edge_count()];
        branches.into_iter().for_each(|(edge, target)| by_edge[edge.index()] = distances[target]);
        by_edge
    }
}
