//! Floating point: exact for `float` and `double`, unknown for other formats.

use heapwise_ir::{BinaryOp, Expr, FloatOp, Scalar};

use super::Lowered;
use super::body::Body;
use super::layout::words;
use super::wide::Number;
use crate::expr::Width;
use crate::llvm::Value;

fn operation(instruction: Value<'_>) -> FloatOp {
    match instruction.opcode() {
        "fadd" => FloatOp::Add,
        "fsub" => FloatOp::Sub,
        "fmul" => FloatOp::Mul,
        "fdiv" => FloatOp::Div,
        "frem" => FloatOp::Rem,
        "fcmp" => {
            // A predicate's number has one bit for each relation that it accepts.
            let relations = instruction.float_predicate() as u32;
            let [equal, greater, less, unordered] = [1, 2, 4, 8].map(|bit| relations & bit != 0);
            FloatOp::Compare { less, equal, greater, unordered }
        }
        opcode @ ("sitofp" | "uitofp") => FloatOp::FromInt { signed: opcode == "sitofp" },
        opcode @ ("fptosi" | "fptoui") => FloatOp::ToInt { signed: opcode == "fptosi" },
        _ => FloatOp::Resize,
    }
}

/// The result has `to` bits.
pub fn compute(op: FloatOp, operands: &[Number], to: u32) -> Vec<Expr> {
    let from = operands[0].bits;
    let is_format = |bits| matches!(bits, 32 | 64);
    let is_exact = match op {
        FloatOp::FromInt { .. } => from <= 64 && is_format(to),
        FloatOp::ToInt { .. } | FloatOp::Compare { .. } => is_format(from) && to <= 64,
        _ => is_format(from) && is_format(to),
    };
    match is_exact {
        true => vec![Expr::Float {
            op,
            operands: operands.iter().map(Number::low).collect(),
            from: from as u8,
            to: to as u8,
        }],
        false => words(to).map(|word| Expr::Unknown(Scalar::int(word.scalar.bits))).collect(),
    }
}

/// Changes the sign bit, which is the top one in every format: `change` gets the top word and that bit's mask.
pub fn with_sign(number: &Number, change: impl Fn(Width, Expr, u64) -> Expr) -> Vec<Expr> {
    let mut words = number.words.clone();
    if let Some((width, top)) = number.widths().last().zip(words.pop()) {
        words.push(change(width, top, width.sign_bit()));
    }
    words
}

impl<'m> Body<'_, 'm> {
    pub fn float(&mut self, instruction: Value<'m>) -> Lowered<Vec<Expr>> {
        self.shared.parts(instruction.ty())?;
        let (operands, bits) = (instruction.operands().collect::<Vec<_>>(), self.shared.bits_of(instruction.ty()));
        self.each_lane(&operands, |_, lane| {
            Ok(match instruction.opcode() {
                "fneg" => with_sign(&lane[0], |width, top, sign| width.apply(BinaryOp::Xor, top, sign)),
                _ => compute(operation(instruction), lane, bits),
            })
        })
    }
}
