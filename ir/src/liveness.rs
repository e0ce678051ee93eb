//! Which variables may still be read.

use crate::{BasicBlock, BlockId, Expr, Function, VarId};

/// A set of variables. Few are live at once, however large the function, so it is a sorted list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct VarSet(Vec<VarId>);

impl VarSet {
    pub fn contains(&self, variable: VarId) -> bool {
        self.0.binary_search(&variable).is_ok()
    }

    /// In ascending order.
    pub fn iter(&self) -> impl Iterator<Item = VarId> + '_ {
        self.0.iter().copied()
    }

    /// Variables arrive in ascending order, so a duplicate can only be the last one.
    fn push_new(&mut self, variable: VarId) -> bool {
        let is_new = self.0.last() != Some(&variable);
        if is_new {
            self.0.push(variable);
        }
        is_new
    }
}

/// A statement reads its operands before it writes its targets; the derived order says the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Access {
    variable: VarId,
    /// The terminator comes after the last statement.
    statement: usize,
    is_write: bool,
}

#[derive(Clone, Debug, Default)]
struct BlockLiveness {
    live_in: VarSet,
    live_out: VarSet,
    /// Sorted.
    accesses: Vec<Access>,
}

impl BlockLiveness {
    fn next_access(&self, variable: VarId, statement: usize) -> Option<&Access> {
        let index = self.accesses.partition_point(|access| (access.variable, access.statement) < (variable, statement));
        self.accesses.get(index).filter(|access| access.variable == variable)
    }
}

/// A variable is live where some path reads it before overwriting it. `Forget` overwrites and does not read.
#[derive(Clone, Debug)]
pub struct Liveness {
    blocks: Vec<BlockLiveness>,
}

/// The variables that are live at one point inside a block.
#[derive(Clone, Copy, Debug)]
pub struct LiveAt<'a> {
    block: &'a BlockLiveness,
    next_statement: usize,
}

impl LiveAt<'_> {
    pub fn contains(&self, variable: VarId) -> bool {
        match self.block.next_access(variable, self.next_statement) {
            Some(access) => !access.is_write,
            None => self.block.live_out.contains(variable),
        }
    }
}

impl Liveness {
    /// Walks back from the reads of one variable at a time, so the cost is the total length of the live ranges.
    pub fn of(function: &Function) -> Liveness {
        Liveness::of_some(function, |_| true)
    }

    /// Right for the tracked variables only. The others cost nothing, however long they live.
    pub fn of_some(function: &Function, is_tracked: impl Fn(VarId) -> bool) -> Liveness {
        let mut blocks: Vec<BlockLiveness> = function
            .blocks
            .iter()
            .map(|block| BlockLiveness { accesses: accesses(block), ..BlockLiveness::default() })
            .collect();
        let mut exposed_reads: Vec<(VarId, BlockId)> = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            let firsts = block.accesses.chunk_by(|left, right| left.variable == right.variable).map(|run| run[0]);
            let reads = firsts.filter(|access| !access.is_write && is_tracked(access.variable));
            exposed_reads.extend(reads.map(|access| (access.variable, BlockId(index as u32))));
        }
        exposed_reads.sort_unstable();

        let predecessors = function.predecessors();
        let mut pending = Vec::new();
        for (variable, start) in exposed_reads {
            pending.push(start);
            while let Some(block) = pending.pop() {
                if !blocks[block.index()].live_in.push_new(variable) {
                    continue;
                }
                for &predecessor in &predecessors[block.index()] {
                    let facts = &mut blocks[predecessor.index()];
                    if facts.live_out.push_new(variable) && facts.next_access(variable, 0).is_none() {
                        pending.push(predecessor);
                    }
                }
            }
        }
        Liveness { blocks }
    }

    pub fn live_in(&self, block: BlockId) -> &VarSet {
        &self.blocks[block.index()].live_in
    }

    /// After the terminator has been evaluated.
    pub fn live_out(&self, block: BlockId) -> &VarSet {
        &self.blocks[block.index()].live_out
    }

    pub fn live_after(&self, block: BlockId, statement: usize) -> LiveAt<'_> {
        LiveAt { block: &self.blocks[block.index()], next_statement: statement + 1 }
    }
}

fn accesses(block: &BasicBlock) -> Vec<Access> {
    let mut accesses = Vec::new();
    let mut read = |operand: &Expr, statement| {
        operand.for_each_variable(|variable| accesses.push(Access { variable, statement, is_write: false }));
    };
    for (index, statement) in block.statements.iter().enumerate() {
        statement.command.operands().into_iter().for_each(|operand| read(operand, index));
    }
    block.terminator.operands().iter().for_each(|operand| read(operand, block.statements.len()));
    for (index, statement) in block.statements.iter().enumerate() {
        let targets = statement.command.targets().iter();
        accesses.extend(targets.map(|&variable| Access { variable, statement: index, is_write: true }));
    }
    accesses.sort_unstable();
    accesses
}
