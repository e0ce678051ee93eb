//! Constants and constant expressions.

use heapwise_ir::{Expr, Scalar};

use super::arithmetic::binary_op;
use super::{Lowered, Lowering, Unsupported, unsupported};
use crate::expr::Width;
use crate::llvm::{Kind, Shape, Value};

/// Bitcode shares subexpressions, so a small file can hold a huge tree. This bounds its size and its depth.
const MAX_EXPRESSION_NODES: usize = 256;

impl<'m> Lowering<'m> {
    /// One expression for each part of the constant's type.
    pub fn constant(&mut self, value: Value<'m>) -> Lowered<Vec<Expr>> {
        let parts = self.parts(value.ty())?;
        let scalars = parts.iter().map(|part| part.scalar);
        Ok(match (value.kind(), value.ty().shape()) {
            (Kind::Zero, _) => scalars.map(|scalar| Expr::Const { value: 0, scalar }).collect(),
            (Kind::Undefined, _) => scalars.map(Expr::Undefined).collect(),
            (Kind::Number, _) => {
                let lane_bits = u64::from(self.bits_of(value.ty()));
                let bits = |start: u64, scalar: Scalar| value.constant_bits((start % lane_bits) as u32, scalar.bits);
                parts
                    .iter()
                    .map(|part| Expr::Const { value: bits(part.bit_offset, part.scalar), scalar: part.scalar })
                    .collect()
            }
            (Kind::Aggregate, _) => {
                let elements = (0..).map_while(|index| value.element(index));
                elements.map(|element| self.constant(element)).collect::<Lowered<Vec<_>>>()?.concat()
            }
            _ => vec![self.scalar_constant(value, &mut { MAX_EXPRESSION_NODES })?],
        })
    }

    fn scalar_constant(&mut self, value: Value<'m>, budget: &mut usize) -> Lowered<Expr> {
        let too_large = || Unsupported(format!("a constant expression of over {MAX_EXPRESSION_NODES} nodes"));
        *budget = budget.checked_sub(1).ok_or_else(too_large)?;
        let (&[part], Shape::Int { .. } | Shape::Float { .. } | Shape::Pointer { .. }) =
            (&*self.parts(value.ty())?, value.ty().shape())
        else {
            return unsupported("a constant expression on vectors or wide integers");
        };
        let scalar = part.scalar;
        match value.kind() {
            Kind::Zero | Kind::Number => Ok(Expr::Const { value: value.constant_bits(0, scalar.bits), scalar }),
            Kind::Undefined => Ok(Expr::Undefined(scalar)),
            Kind::Function | Kind::Variable | Kind::Alias | Kind::IndirectFunction => {
                let symbol = self.resolution.resolve(value);
                match self.addresses.get(&symbol) {
                    _ if self.absent == Some(symbol) => Ok(Expr::Const { value: 0, scalar }),
                    Some(address) => Ok(address.clone()),
                    None if symbol.kind() == Kind::Alias => self.scalar_constant(symbol.operand(0), budget),
                    None => unsupported(format!("the address of `{}`", symbol.name())),
                }
            }
            Kind::BlockAddress => Ok(Expr::Const { value: self.label(value.addressed_block()), scalar }),
            Kind::Expression => {
                let operands = value.operands().map(|operand| self.scalar_constant(operand, budget));
                let operands = operands.collect::<Lowered<Vec<_>>>()?;
                self.constant_expression(value, operands, scalar)
            }
            // `dso_local_equivalent` and `no_cfi` wrap a function.
            Kind::Other if value.operand_count() == 1 => self.scalar_constant(value.operand(0), budget),
            _ => unsupported("a constant of a kind that C does not have"),
        }
    }

    fn constant_expression(&mut self, value: Value<'m>, operands: Vec<Expr>, scalar: Scalar) -> Lowered<Expr> {
        let width = Width(scalar.bits);
        match (value.opcode(), &operands[..]) {
            ("getelementptr", _) => self.address(value.indexed_type(), operands),
            ("trunc" | "bitcast" | "ptrtoint" | "ptrtoaddr" | "inttoptr", [only]) => {
                Ok(self.width_of(only).resize(only.clone(), width, false))
            }
            (opcode, [left, right]) if let Some(op) = binary_op(opcode) => {
                Ok(width.binary(op, left.clone(), right.clone()))
            }
            (opcode, _) => unsupported(format!("a constant `{opcode}` expression")),
        }
    }

    /// A program can only compare the address of a label or jump to it, so any distinct number will do.
    pub fn label(&mut self, block: Value<'m>) -> u64 {
        let next = self.labels.len() as u64 + 1;
        *self.labels.entry(block).or_insert(next)
    }
}
