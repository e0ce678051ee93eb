//! Ways to visit and rewrite the parts of a function.

use crate::{BlockId, Command, Expr, Function, Terminator, VarId};

impl Function {
    #[doc(hidden)]
    pub fn commands(&self) -> impl Iterator<Item = &Command> {
        self.blocks.iter().flat_map(|block| &block.statements).map(|statement| &statement.command)
    }

    /// For each block, where its incoming edges start. A block with two edges to it is listed twice.
    pub fn predecessors(&self) -> Vec<Vec<BlockId>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for (index, block) in self.blocks.iter().enumerate() {
            for successor in block.terminator.successors() {
                predecessors[successor.index()].push(BlockId(index as u32));
            }
        }
        predecessors
    }
}

impl Expr {
    /// Visits each occurrence of a variable.
    pub fn for_each_variable(&self, mut visit: impl FnMut(VarId)) {
        self.walk(&mut |part| {
            if let Expr::Var(variable, _) = part {
                visit(*variable);
            }
        });
    }

    /// Calls `visit` on all that this expression contains and then on itself, but not on what `visit` puts there.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        match self {
            Expr::Load { address: inner, .. }
            | Expr::Field { base: inner, .. }
            | Expr::MemberArray { base: inner, .. }
            | Expr::Cast { operand: inner, .. } => inner.rewrite(visit),
            Expr::Offset { base: left, bytes: right }
            | Expr::Binary { left, right, .. }
            | Expr::Compare { left, right, .. } => {
                left.rewrite(visit);
                right.rewrite(visit);
            }
            Expr::Float { operands, .. } => operands.iter_mut().for_each(|operand| operand.rewrite(visit)),
            Expr::Const { .. }
            | Expr::Undefined(_)
            | Expr::Unknown(_)
            | Expr::Var(..)
            | Expr::Global(_)
            | Expr::Function(_) => {}
        }
        visit(self);
    }
}

impl Command {
    /// As [`Command::operands`].
    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Command::Forget(_) | Command::Input { .. } | Command::AskReader { .. } | Command::Assumption(_) => vec![],
            Command::Assign { value: only, .. }
            | Command::Assume(only)
            | Command::Alloc { size: only, .. }
            | Command::Free(only)
            | Command::EndLifetime(only)
            | Command::BlockSize { address: only, .. } => vec![only],
            Command::Store { address, value } => vec![value, address],
            Command::Copy { destination, source: second, length }
            | Command::Fill { destination, byte: second, length } => vec![destination, second, length],
            Command::Scramble { destination: address, length } | Command::CheckReadable { address, length } => {
                vec![address, length]
            }
            Command::StringLength { address, limit, .. } => [address].into_iter().chain(limit).collect(),
            Command::CompareBytes { left, right, length, .. } => vec![left, right, length],
            Command::Call { callee, arguments, .. } => [callee].into_iter().chain(arguments).collect(),
            Command::Check(check) => check.operands_mut(),
            Command::Primitive { arguments, .. } => arguments.iter_mut().collect(),
        }
    }

    /// As [`Command::targets`].
    pub fn targets_mut(&mut self) -> &mut [VarId] {
        match self {
            Command::Assign { target, .. }
            | Command::Input { target, .. }
            | Command::AskReader { target }
            | Command::Alloc { target, .. }
            | Command::BlockSize { target, .. }
            | Command::StringLength { target, .. }
            | Command::CompareBytes { target, .. } => std::slice::from_mut(target),
            Command::Forget(variables)
            | Command::Call { results: variables, .. }
            | Command::Primitive { results: variables, .. } => variables,
            _ => &mut [],
        }
    }
}

impl Terminator {
    pub fn operands_mut(&mut self) -> &mut [Expr] {
        match self {
            Terminator::Branch { condition, .. } => std::slice::from_mut(condition),
            Terminator::Return(values) => values,
            Terminator::Jump(_) | Terminator::Stop(_) => &mut [],
        }
    }

    pub fn successors_mut(&mut self) -> impl Iterator<Item = &mut BlockId> {
        let targets = match self {
            Terminator::Jump(target) => [Some(target), None],
            Terminator::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Terminator::Return(_) | Terminator::Stop(_) => [None, None],
        };
        targets.into_iter().flatten()
    }
}
