//! Intrinsics that count and move bits, computed exactly with shifts and masks.

use heapwise_ir::BinaryOp::{Add, And, LogicalShiftRight, Or, ShiftLeft, Sub, UnsignedRem, Xor};
use heapwise_ir::{Command, Comparison, Expr};

use crate::expr::{WORD, Width};
use crate::lower::body::Body;

/// Each mask selects every other group of so many bits.
const GROUPS: [(u64, u64); 6] = [
    (1, 0x5555_5555_5555_5555),
    (2, 0x3333_3333_3333_3333),
    (4, 0x0f0f_0f0f_0f0f_0f0f),
    (8, 0x00ff_00ff_00ff_00ff),
    (16, 0x0000_ffff_0000_ffff),
    (32, 0x0000_0000_ffff_ffff),
];

impl Body<'_, '_> {
    pub fn bit_intrinsic(&mut self, family: &str, width: Width, operands: &[Expr]) -> Option<Expr> {
        let bits = u64::from(width.0);
        let complement = |value: Expr| width.apply(Xor, value, u64::MAX);
        Some(match (family, operands) {
            ("ctpop", [value]) => self.count_ones(width, value.clone()),
            ("cttz", [value, _]) => {
                let below_lowest = width.binary(And, width.apply(Sub, value.clone(), 1), complement(value.clone()));
                self.count_ones(width, below_lowest)
            }
            ("ctlz", [value, _]) => {
                let mut smeared = value.clone();
                for (distance, _) in GROUPS.into_iter().filter(|&(distance, _)| distance < bits) {
                    let shifted = width.apply(LogicalShiftRight, smeared.clone(), distance);
                    smeared = self.named(width.binary(Or, smeared, shifted));
                }
                self.count_ones(width, complement(smeared))
            }
            ("bswap", [value]) => self.reverse(width, value.clone(), &GROUPS[3..]),
            ("bitreverse", [value]) => self.reverse(width, value.clone(), &GROUPS),
            ("fshl" | "fshr", [high, low, distance]) if bits > 1 => {
                let distance = self.named(width.apply(UnsignedRem, distance.clone(), bits));
                let rest = width.binary(Sub, width.constant(bits - 1), distance.clone());
                let (near, near_op, far, far_op) = match family {
                    "fshl" => (high, ShiftLeft, low, LogicalShiftRight),
                    _ => (low, LogicalShiftRight, high, ShiftLeft),
                };
                // In two steps, since a single shift by the whole width is not defined.
                let far = width.binary(far_op, width.apply(far_op, far.clone(), 1), rest);
                width.binary(Or, width.binary(near_op, near.clone(), distance), far)
            }
            _ => return None,
        })
    }

    fn count_ones(&mut self, width: Width, value: Expr) -> Expr {
        let mut sums = self.named(width.resize(value, WORD, false));
        for (distance, mask) in GROUPS.into_iter().filter(|&(distance, _)| distance < width.0.into()) {
            let upper = WORD.apply(And, WORD.apply(LogicalShiftRight, sums.clone(), distance), mask);
            sums = self.named(WORD.binary(Add, WORD.apply(And, sums, mask), upper));
        }
        let count = self.named(WORD.resize(sums, width, false));
        // Always true, but no numeric domain would see it through the masks.
        let at_most = Comparison::LessOrEqual { signed: false };
        self.emit(Command::Assume(width.compare(at_most, count.clone(), width.constant(width.0.into()))));
        count
    }

    /// Swaps neighbouring groups of each of these sizes, which reverses the order of the smallest ones.
    fn reverse(&mut self, width: Width, value: Expr, groups: &[(u64, u64)]) -> Expr {
        let mut word = self.named(width.resize(value, WORD, false));
        for &(distance, mask) in groups {
            let down = WORD.apply(And, WORD.apply(LogicalShiftRight, word.clone(), distance), mask);
            word = self.named(WORD.binary(Or, down, WORD.apply(ShiftLeft, WORD.apply(And, word, mask), distance)));
        }
        WORD.resize(WORD.apply(LogicalShiftRight, word, 64 - u64::from(width.0)), width, false)
    }
}
