//! Weak declarations. A link that Heapwise does not see decides whether their addresses are null.
//!
//! Each gets a global of one byte whose contents are unknown, so all uses of one symbol agree.

use heapwise_ir::{Command, Expr, Global, GlobalId, Position, Scalar, Stop, Terminator};

use super::body::Body;
use super::{Lowered, Lowering};
use crate::expr::{Width, not};
use crate::llvm::{Kind, Linkage, Value};

/// As many as lowering accepts in one constant.
const MAX_NODES: usize = 256;

impl<'m> Lowering<'m> {
    /// Numbers the bytes from `first` on, and returns them.
    pub fn plan_weak_symbols(&mut self, symbols: impl Iterator<Item = Value<'m>>, first: usize) -> Vec<Global> {
        let weak = symbols.filter(|symbol| symbol.linkage() == Linkage::Optional);
        let plan = |(symbol, index): (Value<'m>, usize)| {
            self.is_defined.insert(symbol, GlobalId(index as u32));
            let (name, position) = (format!("whether {} is defined", symbol.name()), Position::default());
            Global { name, position, size: 1, ty: None, read_only: false, exported: false, initial: None }
        };
        weak.zip(first..).map(plan).collect()
    }

    /// The weak declarations that a constant is computed from.
    pub fn weak_symbols_in(&self, constant: Value<'m>) -> Vec<Value<'m>> {
        let (mut pending, mut found) = (vec![constant], vec![]);
        for _ in 0..if self.is_defined.is_empty() { 0 } else { MAX_NODES } {
            let Some(value) = pending.pop() else { break };
            match value.kind() {
                Kind::Function | Kind::Variable => {
                    let symbol = self.resolution.resolve(value);
                    if self.is_defined.contains_key(&symbol) && !found.contains(&symbol) {
                        found.push(symbol);
                    }
                }
                Kind::Expression | Kind::Aggregate => pending.extend(value.operands()),
                _ => {}
            }
        }
        found
    }
}

impl<'m> Body<'_, 'm> {
    /// The parts of a constant, which may depend on the link.
    pub fn linked_constant(&mut self, constant: Value<'m>) -> Lowered<Vec<Expr>> {
        let present = self.shared.constant(constant)?;
        match self.shared.weak_symbols_in(constant)[..] {
            [] => Ok(present),
            [symbol] => {
                self.shared.absent = Some(symbol);
                let absent = self.shared.constant(constant);
                self.shared.absent = None;
                let is_defined = self.is_defined(symbol);
                Ok(self.choose(is_defined, present, absent?))
            }
            _ => self.unknown(constant.ty()),
        }
    }

    /// The function that a call names. A direct call stays one, behind a call of null for the case that it is missing.
    pub fn callee(&mut self, callee: Value<'m>) -> Lowered<Expr> {
        let (&[symbol], Kind::Function) = (&self.shared.weak_symbols_in(callee)[..], callee.kind()) else {
            return self.scalar(callee);
        };
        let (is_defined, missing, after) = (self.is_defined(symbol), self.new_block(), self.new_block());
        self.end_block(Terminator::Branch { condition: is_defined, then: after, otherwise: missing });
        self.current = missing;
        let null = Expr::Const { value: 0, scalar: self.shared.pointer_scalar() };
        self.emit(Command::Call { results: vec![], callee: null, arguments: vec![] });
        self.end_block(Terminator::Stop(Stop::Abort));
        self.current = after;
        Ok(self.shared.constant(callee)?.remove(0))
    }

    fn is_defined(&mut self, symbol: Value<'m>) -> Expr {
        let byte = self.fetch(&Expr::Global(self.shared.is_defined[&symbol]), 0, Scalar::int(8));
        not(Width(8).equals(byte, 0))
    }
}
