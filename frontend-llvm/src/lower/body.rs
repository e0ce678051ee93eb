//! The function under construction, and the choice of a rule for each instruction.

use heapwise_ir::{BasicBlock, BlockId, Command, Expr, Function, Position, Scalar, Statement, Stop};
use heapwise_ir::{Terminator, VarId, Variable};
use rustc_hash::FxHashMap;

use super::arithmetic::binary_op;
use super::control::Edges;
use super::frame::Frame;
use super::wide::Number;
use super::{Lowered, Lowering, Unsupported, unsupported};
use crate::llvm::{Kind, Shape, Type, Value};

pub struct Body<'s, 'm> {
    pub shared: &'s mut Lowering<'m>,
    pub function: Function,
    /// Variables and constants only, so that using a value twice evaluates nothing twice.
    pub values: FxHashMap<Value<'m>, Vec<Expr>>,
    pub edges: Edges<'m>,
    pub frame: Frame<'m>,
    /// Where statements go.
    pub current: BlockId,
    pub position: Position,
}

impl<'m> Body<'_, 'm> {
    pub fn instruction(&mut self, instruction: Value<'m>) -> Lowered<()> {
        let parts = match instruction.opcode() {
            "load" => self.load(instruction)?,
            "store" => return self.store(instruction),
            "alloca" => return self.alloca(instruction),
            "getelementptr" => self.element_pointer(instruction)?,
            "call" => self.call(instruction)?,
            "icmp" => self.compare(instruction)?,
            "br" | "switch" | "indirectbr" | "ret" | "unreachable" => return self.terminator(instruction),
            // Phis are assigned on the edges, and a single thread needs no fence.
            "phi" | "fence" => return Ok(()),
            "select" => self.select(instruction)?,
            "trunc" | "zext" | "sext" | "ptrtoint" | "ptrtoaddr" | "inttoptr" => self.resize(instruction)?,
            "bitcast" => self.bitcast(instruction)?,
            "freeze" => self.freeze(instruction)?,
            "fadd" | "fsub" | "fmul" | "fdiv" | "frem" | "fneg" | "fcmp" | "fptrunc" | "fpext" | "fptosi"
            | "fptoui" | "sitofp" | "uitofp" => self.float(instruction)?,
            "extractvalue" | "insertvalue" => self.aggregate_access(instruction)?,
            "extractelement" | "insertelement" => self.lane_access(instruction)?,
            "shufflevector" => self.shuffle(instruction)?,
            "atomicrmw" => self.atomic_update(instruction)?,
            "cmpxchg" => self.compare_exchange(instruction)?,
            "invoke" | "landingpad" | "resume" => return unsupported("exception handling"),
            "callbr" => return unsupported("`asm goto`"),
            other => match binary_op(other) {
                Some(op) => self.binary(instruction, op)?,
                None => return unsupported(format!("the LLVM instruction `{other}`")),
            },
        };
        let parts = self.named_all(parts);
        if !parts.is_empty() {
            self.values.insert(instruction, parts);
        }
        Ok(())
    }

    /// The parts of a value.
    pub fn value(&mut self, value: Value<'m>) -> Lowered<Vec<Expr>> {
        match self.values.get(&value) {
            Some(parts) => Ok(parts.clone()),
            None if !matches!(value.kind(), Kind::Instruction | Kind::Argument) => self.linked_constant(value),
            None if self.shared.parts(value.ty())?.is_empty() => Ok(vec![]),
            None => unsupported("the result of an instruction without a model"),
        }
    }

    /// A value of one part.
    pub fn scalar(&mut self, value: Value<'m>) -> Lowered<Expr> {
        let only = <[Expr; 1]>::try_from(self.value(value)?);
        only.map(|[only]| only).or_else(|_| unsupported("a vector or wide integer in place of a scalar"))
    }

    /// Applies a rule to each lane of vector operands, or once to scalar ones. A scalar among vectors is repeated.
    pub fn each_lane(
        &mut self,
        operands: &[Value<'m>],
        mut rule: impl FnMut(&mut Self, &[Number]) -> Lowered<Vec<Expr>>,
    ) -> Lowered<Vec<Expr>> {
        let columns = operands.iter().map(|&operand| self.lanes(operand)).collect::<Lowered<Vec<_>>>()?;
        let mut result = Vec::new();
        for lane in 0..columns.iter().map(Vec::len).max().unwrap_or(1) {
            let numbers: Vec<Number> = columns.iter().map(|column| column[lane % column.len()].clone()).collect();
            result.extend(rule(self, &numbers)?);
        }
        Ok(result)
    }

    /// The lanes of a vector, or a number or pointer as the only lane.
    pub fn lanes(&mut self, value: Value<'m>) -> Lowered<Vec<Number>> {
        let (bits, words) = (self.shared.bits_of(value.ty()), self.value(value)?);
        match value.ty().shape() {
            _ if bits == 0 => unsupported("arithmetic on an aggregate"),
            Shape::Vector { .. } => {
                Ok(words.chunks(bits.div_ceil(64) as usize).map(|lane| Number { bits, words: lane.into() }).collect())
            }
            _ => Ok(vec![Number { bits, words }]),
        }
    }

    /// A value of this type that Heapwise does not compute.
    pub fn unknown(&mut self, ty: Type<'m>) -> Lowered<Vec<Expr>> {
        Ok(self.shared.parts(ty)?.iter().map(|part| Expr::Unknown(part.scalar)).collect())
    }

    pub fn variable(&mut self, variable: Variable) -> VarId {
        self.function.variables.push(variable);
        VarId(self.function.variables.len() as u32 - 1)
    }

    pub fn temporary(&mut self, scalar: Scalar) -> VarId {
        self.variable(Variable { name: None, scalar, ty: None, holds_address: false })
    }

    /// One for each part of the type.
    pub fn temporaries(&mut self, ty: Type<'m>) -> Lowered<Vec<VarId>> {
        Ok(self.shared.parts(ty)?.iter().map(|part| self.temporary(part.scalar)).collect())
    }

    pub fn read(&self, variable: VarId) -> Expr {
        Expr::Var(variable, self.function.variables[variable.index()].scalar)
    }

    pub fn read_all(&self, variables: &[VarId]) -> Vec<Expr> {
        variables.iter().map(|&variable| self.read(variable)).collect()
    }

    /// Evaluates the expression now, into a new temporary.
    pub fn snapshot(&mut self, value: Expr) -> Expr {
        let target = self.temporary(value.scalar(self.shared.pointer.0));
        self.emit(Command::Assign { target, value });
        self.read(target)
    }

    /// As [`Body::snapshot`], unless the expression can be repeated as it is.
    pub fn named(&mut self, value: Expr) -> Expr {
        match value {
            Expr::Const { .. } | Expr::Undefined(_) | Expr::Var(..) | Expr::Global(_) | Expr::Function(_) => value,
            _ => self.snapshot(value),
        }
    }

    pub fn named_all(&mut self, values: Vec<Expr>) -> Vec<Expr> {
        values.into_iter().map(|value| self.named(value)).collect()
    }

    pub fn emit(&mut self, command: Command) {
        self.function.blocks[self.current.index()].statements.push(Statement { command, position: self.position });
    }

    pub fn new_block(&mut self) -> BlockId {
        let terminator = Terminator::Stop(Stop::Unreachable);
        self.function.blocks.push(BasicBlock { statements: Vec::new(), terminator, position: self.position });
        BlockId(self.function.blocks.len() as u32 - 1)
    }

    pub fn end_block(&mut self, terminator: Terminator) {
        let block = &mut self.function.blocks[self.current.index()];
        (block.terminator, block.position) = (terminator, self.position);
    }

    /// Ends the path. What is emitted afterwards is unreachable.
    pub fn stop(&mut self, stop: Stop) {
        self.end_block(Terminator::Stop(stop));
        self.current = self.new_block();
    }

    /// Runs one step of lowering, and ends the path there if it has no model.
    pub fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Lowered<()>) {
        if let Err(Unsupported(what)) = step(self) {
            self.stop(Stop::Unsupported(what));
        }
    }
}
