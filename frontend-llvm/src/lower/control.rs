//! Terminators, phis and `select`.

use heapwise_ir::{BlockId, Command, Comparison, Expr, Stop, Terminator, VarId, sign_extend};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowered;
use super::body::Body;
use super::flow::Flow;
use super::wide::Number;
use crate::expr::{Width, as_constant};
use crate::llvm::{Shape, Value};

/// A phi with the value that it takes.
type Move<'m> = (Value<'m>, Value<'m>);

#[derive(Default)]
pub struct Edges<'m> {
    starts: FxHashMap<Value<'m>, BlockId>,
    moves: FxHashMap<(Value<'m>, Value<'m>), Vec<Move<'m>>>,
    /// The blocks that were put on edges, to make the moves and to begin and end scopes.
    split: FxHashMap<(Value<'m>, Value<'m>), BlockId>,
}

impl<'m> Body<'_, 'm> {
    /// Makes a block for each of LLVM's, and the variables of each phi.
    pub fn plan_edges(&mut self, flow: &Flow<'m>) -> Vec<BlockId> {
        let starts: Vec<BlockId> = flow.blocks.iter().map(|_| self.new_block()).collect();
        self.edges.starts = flow.blocks.iter().copied().zip(starts.iter().copied()).collect();
        for &block in &flow.blocks {
            for phi in block.instructions().take_while(|instruction| instruction.opcode() == "phi") {
                // If its type has no model, neither has any of its uses.
                let Ok(variables) = self.temporaries(phi.ty()) else { continue };
                self.values.insert(phi, self.read_all(&variables));
                for (source, value) in phi.incoming() {
                    let moves = self.edges.moves.entry((source, block)).or_default();
                    if moves.last() != Some(&(phi, value)) {
                        moves.push((phi, value));
                    }
                }
            }
        }
        starts
    }

    /// The block to jump to in order to go from one of LLVM's blocks to another.
    fn edge(&mut self, source: Value<'m>, target: Value<'m>) -> BlockId {
        let start = self.edges.starts[&target];
        if let Some(&block) = self.edges.split.get(&(source, target)) {
            return block;
        }
        let moves = self.edges.moves.remove(&(source, target)).unwrap_or_default();
        let crossing = self.frame.scopes.edge_to(target);
        if moves.is_empty() && crossing.ended.is_empty() && crossing.begun.is_empty() {
            return start;
        }
        let block = self.new_block();
        let resume = std::mem::replace(&mut self.current, block);
        self.attempt(|body| body.assign_in_parallel(&moves).and_then(|()| body.cross(crossing)));
        self.end_block(Terminator::Jump(start));
        self.current = resume;
        self.edges.split.insert((source, target), block);
        block
    }

    fn assign_in_parallel(&mut self, moves: &[Move<'m>]) -> Lowered<()> {
        let mut assignments: Vec<(VarId, Expr)> = Vec::new();
        let mut overwritten = FxHashSet::default();
        for &(phi, value) in moves {
            for (target, value) in self.value(phi)?.into_iter().zip(self.value(value)?) {
                let (Expr::Var(variable, _), false) = (&target, target == value) else { continue };
                let is_clobbered = matches!(&value, Expr::Var(read, _) if overwritten.contains(read));
                assignments.push((*variable, if is_clobbered { self.snapshot(value) } else { value }));
                overwritten.insert(*variable);
            }
        }
        assignments.into_iter().for_each(|(target, value)| self.emit(Command::Assign { target, value }));
        Ok(())
    }

    pub fn terminator(&mut self, instruction: Value<'m>) -> Lowered<()> {
        let block = instruction.block();
        let targets: Vec<BlockId> = block.successors().into_iter().map(|target| self.edge(block, target)).collect();
        let terminator = match (instruction.opcode(), &targets[..]) {
            ("br", &[only]) => Terminator::Jump(only),
            ("br", &[then, otherwise]) => {
                Terminator::Branch { condition: self.scalar(instruction.operand(0))?, then, otherwise }
            }
            ("switch", &[default, ref cases @ ..]) => {
                self.switch(instruction, cases)?;
                Terminator::Jump(default)
            }
            ("indirectbr", _) => {
                let address = self.scalar(instruction.operand(0))?;
                for (label, target) in block.successors().into_iter().zip(targets) {
                    let label = self.shared.label(label);
                    self.leave_if(self.shared.pointer.equals(address.clone(), label), target);
                }
                Terminator::Stop(Stop::Unreachable)
            }
            ("ret", _) => Terminator::Return(match instruction.operands().next() {
                Some(value) => self.note_kept_pointer(value).and_then(|()| self.value(value))?,
                None => vec![],
            }),
            _ => Terminator::Stop(Stop::Unreachable),
        };
        self.end_block(terminator);
        Ok(())
    }

    /// Tests the cases in turn. A run of consecutive cases with one target is tested as a range.
    fn switch(&mut self, instruction: Value<'m>, targets: &[BlockId]) -> Lowered<()> {
        let subject = self.lanes(instruction.operand(0))?.remove(0);
        let cases = instruction.cases().zip(targets.iter().copied());
        let Some(width) = subject.width() else {
            for (case, target) in cases {
                let case = Number { bits: subject.bits, words: self.value(case)? };
                let matches = self.compare_numbers(Comparison::Equal, &subject, &case);
                self.leave_if(matches, target);
            }
            return Ok(());
        };
        let mut cases: Vec<(i64, BlockId)> =
            cases.map(|(case, target)| (sign_extend(case.constant_bits(0, width.0), width.0), target)).collect();
        cases.sort_unstable();
        for run in cases.chunk_by(|left, right| left.1 == right.1 && left.0 + 1 == right.0) {
            match *run {
                [(low, target), _, .., (high, _)] => self.leave_if_within(&subject.low(), width, [low, high], target),
                _ => run
                    .iter()
                    .for_each(|&(case, target)| self.leave_if(width.equals(subject.low(), case as u64), target)),
            }
        }
        Ok(())
    }

    fn leave_if_within(&mut self, value: &Expr, width: Width, [low, high]: [i64; 2], target: BlockId) {
        let bound = |op, limit: i64| width.compare(op, value.clone(), width.constant(limit as u64));
        let outside = self.new_block();
        self.leave_if(bound(Comparison::Less { signed: true }, low), outside);
        let condition = bound(Comparison::LessOrEqual { signed: true }, high);
        self.end_block(Terminator::Branch { condition, then: target, otherwise: outside });
        self.current = outside;
    }

    /// Goes to `target` if the condition holds, and else on to what is emitted next.
    pub fn leave_if(&mut self, condition: Expr, target: BlockId) {
        let otherwise = self.new_block();
        self.end_block(Terminator::Branch { condition, then: target, otherwise });
        self.current = otherwise;
    }

    pub fn select(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        let operands: Vec<Value<'m>> = instruction.operands().collect();
        if let Shape::Vector { .. } = operands[0].ty().shape() {
            return self.each_lane(&operands, |body, lane| {
                Ok(body.choose(lane[0].low(), lane[1].words.clone(), lane[2].words.clone()))
            });
        }
        let (condition, then, otherwise) =
            (self.scalar(operands[0])?, self.value(operands[1])?, self.value(operands[2])?);
        Ok(self.choose(condition, then, otherwise))
    }

    /// `condition ? then : otherwise`, as a branch. Only the chosen side is evaluated.
    pub fn choose(&mut self, condition: Expr, then: Vec<Expr>, otherwise: Vec<Expr>) -> Vec<Expr> {
        if let Some(value) = as_constant(&condition) {
            return self.named_all(if value != 0 { then } else { otherwise });
        }
        let targets: Vec<VarId> =
            then.iter().map(|value| self.temporary(value.scalar(self.shared.pointer.0))).collect();
        let [then_block, otherwise_block, after] = [(); 3].map(|()| self.new_block());
        self.end_block(Terminator::Branch { condition, then: then_block, otherwise: otherwise_block });
        for (block, values) in [(then_block, then), (otherwise_block, otherwise)] {
            self.current = block;
            targets.iter().zip(values).for_each(|(&target, value)| self.emit(Command::Assign { target, value }));
            self.end_block(Terminator::Jump(after));
        }
        self.current = after;
        self.read_all(&targets)
    }
}
