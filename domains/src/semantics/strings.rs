//! Strings: blocks with a known zero byte.

use heapwise_ir::{Kind, Scalar};

use super::access::Access;
use crate::combined::{Combined, Step};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Interval, Linear, Numeric};
use crate::shape::{Block, Context, Terminator, Value};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// Whether no byte from `position` up to the terminator is zero.
    pub(super) fn is_first_zero(&self, zero: Terminator, position: &Linear) -> bool {
        zero.start.is_some_and(|start| self.entails_at_most(start.linear(), position.clone()))
    }

    /// Splits on whether the byte that was just loaded is the terminator, which is how a walk along a string ends.
    pub(super) fn respect_terminator(self, address: Value, scalar: Scalar, context: &Context, out: &mut Vec<Self>) {
        let is_open = scalar.bits == 8 && self.operand(0).as_constant().is_none();
        let block = address.node.filter(|_| is_open).and_then(|node| context.block(&self.graph, node));
        let zeros =
            block.and_then(|block| if address.index.is_some() { block.some_terminator() } else { block.terminator });
        let is_ahead = |zero: &Terminator| self.entails_at_most(address.displacement(), zero.offset.linear());
        let Some(zero) = zeros.and_then(|zeros| zeros.each().find(is_ahead)) else { return out.push(self) };
        let (position, end, byte) = (address.displacement(), zero.offset.linear(), self.operand(0).linear());
        let mut before = self.clone();
        let is_plain = Interval::new(-255, 255).includes(self.bounds(&byte));
        if before.assume(&Constraint::at_most(position.clone() + 1, end.clone()))
            && (!self.is_first_zero(zero, &position) || before.assume(&Constraint::NonZero(byte.clone())))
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
        let zeros = if is_exact { block.terminator? } else { block.some_terminator()? };
        let mut kept = zeros.each().filter_map(|zero| {
            if self.entails_at_most(zero.offset.linear() + 1, address.displacement()) {
                return Some(zero);
            }
            let end = address.displacement() + length.clone();
            let start = zero.start.filter(|start| self.entails_at_most(end.clone(), start.linear()));
            self.entails_at_most(end.clone(), zero.offset.linear()).then_some(Terminator { start, ..zero })
        });
        let first = kept.next()?;
        Some(Terminator { later: kept.next().map(|zero| zero.offset), ..first })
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
        let is_first_kept = kept.is_some_and(|zero| old.is_none_or(|old| old.offset == zero.offset));
        if byte == Interval::point(0) && !is_first_kept && (address.index.is_some() || old.is_some()) {
            let later = kept.map(|zero| zero.offset);
            return Some(Terminator { later, ..Terminator::at(self.value_of(address.displacement())) });
        }
        let is_nonzero =
            Interval::new(-255, 255).includes(byte) && self.numeric.entails(&Constraint::NonZero(value.linear()));
        kept.map(|zero| Terminator {
            start: old.filter(|_| is_nonzero && is_first_kept).map_or(zero.start, |old| old.start),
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
        let terminator =
            block.some_terminator().into_iter().flat_map(Terminator::each).find(|zero| match zero.is_inside {
                true => self.entails_at_most(start.clone(), zero.offset.linear()),
                false => is_ahead(&zero.offset.linear()),
            });
        let first = terminator.filter(|zero| self.is_first_zero(*zero, &start));
        if let Some(zero) = first {
            least = zero.offset.linear() - start.clone();
        }
        let zero = in_cells
            .map(|offset| Linear::from(i128::from(offset)))
            .filter(|zero| first.is_none() && is_ahead(zero))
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
                cut_short.check_initialised(address, limit, step);
                let length = cut_short.value_of(limit.clone());
                cut_short.push(length);
                out.push(cut_short);
            }
        }
        let Some(length) = self.number_between(least, most) else { return };
        if limit.is_some_and(|limit| !self.assume(&Constraint::at_most(length.linear() + 1, limit.clone()))) {
            return;
        }
        self.check_initialised(address, &(length.linear() + 1), step);
        // Remembering where the string ends makes the next measurement agree with this one.
        if first.is_none() && length.as_constant().is_none() {
            let (offset, start) = (self.value_of(start.clone() + length.linear()), Some(self.value_of(start)));
            if let Some(block) = self.graph.block_mut(node) {
                let last = block.terminator.and_then(|zeros| zeros.each().last());
                let later = last.filter(|zero| zero.is_inside).map(|zero| zero.offset);
                block.terminator = Some(Terminator { start, later, ..Terminator::at(offset) });
            }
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
