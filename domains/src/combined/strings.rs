//! Strings: blocks with a known zero byte.

use heapwise_ir::Scalar;
use heapwise_outcome::Kind;

use super::access::Access;
use super::{Combined, Step};
use crate::numeric::{Constraint, Interval, Linear, Numeric};
use crate::shape::{Block, Context, Shape, Terminator, Value};

impl<S: Shape, N: Numeric> Combined<S, N> {
    /// Splits on whether the byte that was just loaded is the terminator, which is how a walk along a string ends.
    pub(super) fn respect_terminator(self, address: Value, scalar: Scalar, context: &Context, out: &mut Vec<Self>) {
        let is_open = scalar.bits == 8 && self.operand(0).as_constant().is_none();
        let block = address.node.filter(|_| is_open).and_then(|node| context.block(&self.graph, node));
        let Some(zero) =
            block.and_then(|block| if address.index.is_some() { block.some_terminator() } else { block.terminator })
        else {
            return out.push(self);
        };
        let (position, end, byte) = (address.displacement(), zero.offset.linear(), self.operand(0).linear());
        if !self.entails_at_most(position.clone(), end.clone()) {
            return out.push(self);
        }
        let mut before = self.clone();
        let is_plain = Interval::new(-255, 255).includes(self.bounds(&byte));
        if before.assume(&Constraint::at_most(position.clone() + 1, end.clone()))
            && (!zero.is_first || before.assume(&Constraint::NonZero(byte.clone())))
        {
            out.push(before);
        }
        let mut at = self;
        if at.assume(&Constraint::equal(position, end)) && (!is_plain || at.assume(&Constraint::Zero(byte))) {
            at.pop();
            at.push(Value::NULL);
            out.push(at);
        }
    }

    /// What remains of a block's terminator when `length` bytes are written.
    pub(super) fn terminator_after_write(&self, address: Value, length: &Linear) -> Option<Terminator> {
        let block = self.graph.block(address.node?)?;
        // Cells outlast a write at a known place, so they only need to hand over to a terminator at other writes.
        let is_exact = address.index.is_none() && length.as_constant().is_some() && block.size.as_constant().is_some();
        let zero = if is_exact { block.terminator? } else { block.some_terminator()? };
        if self.entails_at_most(zero.offset.linear() + 1, address.displacement()) {
            return Some(zero);
        }
        let is_before = self.entails_at_most(address.displacement() + length.clone(), zero.offset.linear());
        is_before.then_some(Terminator { is_first: false, ..zero })
    }

    pub(super) fn terminator_after_store(&mut self, address: Value, size: u8, value: Value) -> Option<Terminator> {
        let old = self.graph.block(address.node?)?.terminator;
        let kept = if size == 1 || old.is_some() {
            self.terminator_after_write(address, &i128::from(size).into())
        } else {
            None
        };
        if size != 1 {
            return kept;
        }
        let byte = self.bounds(&value.linear());
        if byte == Interval::point(0) && kept.is_none() && (address.index.is_some() || old.is_some()) {
            return Some(Terminator {
                offset: self.value_of(address.displacement()),
                is_inside: true,
                is_first: false,
            });
        }
        let is_nonzero =
            Interval::new(-255, 255).includes(byte) && self.numeric.entails(&Constraint::NonZero(value.linear()));
        kept.map(|zero| Terminator {
            is_first: zero.is_first || (is_nonzero && old.is_some_and(|old| old.is_first)),
            ..zero
        })
    }

    /// `(address → length)`, or `(address, limit → length)`.
    pub fn string_length(mut self, has_limit: bool, step: &mut Step, out: &mut Vec<Self>) {
        let limit = has_limit.then(|| {
            let limit = self.pop();
            self.read(limit, step.context.pointer_bits, false, step.context)
        });
        if let Some(limit) = &limit {
            let mut empty = self.clone();
            if empty.assume(&Constraint::Zero(limit.clone())) {
                empty.pop();
                empty.push(Value::NULL);
                out.push(empty);
            }
            if !self.assume(&Constraint::at_most(1, limit.clone())) {
                return;
            }
        }
        for mut state in self.unfold(0, step.context) {
            let address = state.pop();
            if state.check_access(address, &1.into(), Access::Read, step).is_some() {
                state.measure_string(address, limit.as_ref(), step, out);
            }
        }
    }

    fn measure_string(mut self, address: Value, limit: Option<&Linear>, step: &mut Step, out: &mut Vec<Self>) {
        let Some((node, block)) = address.node.and_then(|node| Some((node, step.context.block(&self.graph, node)?)))
        else {
            return;
        };
        let (start, size, site) = (address.displacement(), block.size.linear(), block.site);
        let (mut least, in_cells) =
            if address.index.is_none() { scan(block, address.offset) } else { (0.into(), None) };
        let is_ahead = |zero: &Linear| {
            self.entails_at_most(start.clone(), zero.clone()) && self.entails_at_most(zero.clone() + 1, size.clone())
        };
        let terminator = block.some_terminator().filter(|zero| match zero.is_inside {
            true => self.entails_at_most(start.clone(), zero.offset.linear()),
            false => is_ahead(&zero.offset.linear()),
        });
        if let Some(zero) = terminator.filter(|zero| zero.is_first) {
            least = zero.offset.linear() - start.clone();
        }
        let zero = in_cells
            .map(|offset| Linear::from(i128::from(offset)))
            .filter(is_ahead)
            .or(terminator.map(|zero| zero.offset.linear()));
        let is_limited = limit.is_some_and(|limit| self.entails_at_most(start.clone() + limit.clone(), size.clone()));
        if zero.is_none() && !is_limited {
            step.alarm(Kind::OutOfBounds, site);
        }
        let most = zero.clone().unwrap_or(size.clone() - 1) - start.clone();
        if let Some(limit) = limit {
            let mut cut_short = self.clone();
            if cut_short.assume(&Constraint::at_most(
                limit.clone(),
                if zero.is_some() { most.clone() } else { size - start.clone() },
            )) {
                let length = cut_short.value_of(limit.clone());
                cut_short.push(length);
                out.push(cut_short);
            }
        }
        let Some(length) = self.number_between(least, most) else { return };
        if limit.is_some_and(|limit| !self.assume(&Constraint::at_most(length.linear() + 1, limit.clone()))) {
            return;
        }
        // Remembering where the string ends makes the next measurement agree with this one.
        let is_from_start = address.index.is_none() && address.offset == 0;
        if is_from_start
            && length.as_constant().is_none()
            && let Some(block) = self.graph.block_mut(node)
        {
            block.terminator = Some(Terminator { offset: length, is_inside: true, is_first: true });
        }
        self.push(length);
        out.push(self);
    }
}

/// How many bytes from `start` are surely not zero, and the offset of the first that surely is.
fn scan(block: &Block, start: i64) -> (Linear, Option<i64>) {
    let end = block.cells.last().map_or(start, |cell| cell.bytes().end.max(start));
    let bytes = || (start..=end).map(|offset| block.read(offset, 1).and_then(Value::as_constant));
    let nonzero = bytes().take_while(|byte| byte.is_some_and(|byte| byte as u8 != 0)).count();
    let zero = bytes().take(1 << 16).position(|byte| byte.is_some_and(|byte| byte as u8 == 0));
    (Linear::from(nonzero as i128), zero.map(|distance| start + distance as i64))
}
