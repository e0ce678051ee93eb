//! Which variables may still be read. It only guides forgetting, which is sound for any variable.

use heapwise_ir::{BlockId, Expr, Function, Liveness, VarId};

/// Exact liveness costs the total length of the live ranges. So a variable that is mentioned far apart just counts as
/// live until the last top-level block or loop that reads it.
pub struct Lifetimes {
    exact: Liveness,
    /// For each block, the number of the top-level block or loop that it is part of.
    ranks: Vec<u32>,
    /// For the long-lived variables, the last rank that reads them.
    last_reads: Vec<Option<u32>>,
}

impl Lifetimes {
    const LONGEST_EXACT_RANGE: u32 = 200;

    pub fn new(function: &Function, ranks: Vec<u32>) -> Lifetimes {
        let mut ranges = vec![(u32::MAX, 0); function.variables.len()];
        for (block, &rank) in function.blocks.iter().zip(&ranks) {
            for target in block.statements.iter().flat_map(|statement| statement.command.targets()) {
                ranges[target.index()].0 = ranges[target.index()].0.min(rank);
            }
            super::each_expr([block].into_iter(), |expr| {
                if let Expr::Var(variable, _) = expr {
                    ranges[variable.index()].1 = ranges[variable.index()].1.max(rank);
                }
            });
        }
        let last_reads: Vec<_> = ranges
            .iter()
            .map(|&(first, last)| (last.saturating_sub(first) > Lifetimes::LONGEST_EXACT_RANGE).then_some(last))
            .collect();
        Lifetimes {
            exact: Liveness::of_some(function, |variable| last_reads[variable.index()].is_none()),
            ranks,
            last_reads,
        }
    }

    fn is_long_lived_at(&self, block: BlockId, variable: VarId) -> Option<bool> {
        self.last_reads[variable.index()].map(|last| self.ranks[block.index()] <= last)
    }

    pub fn is_live_in(&self, block: BlockId, variable: VarId) -> bool {
        self.is_long_lived_at(block, variable).unwrap_or_else(|| self.exact.live_in(block).contains(variable))
    }

    pub fn is_live_after(&self, (block, statement): (BlockId, usize), variable: VarId) -> bool {
        self.is_long_lived_at(block, variable)
            .unwrap_or_else(|| self.exact.live_after(block, statement).contains(variable))
    }
}
