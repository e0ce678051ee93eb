//! Operations on ranges of bytes: `memcpy`, `memset`, `memcmp` and their kin.

use super::access::Access;
use crate::combined::{Combined, Step, each};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Interval, Linear, Numeric};
use crate::shape::{Block, Cell, Terminator, Value};

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// `(addresses.., length → addresses.., length)`: checks ranges that start at the given depths below the length.
    ///
    /// The executions with length 0 at an address that is not valid go to `skipped`, with their operands popped.
    fn check_ranges(
        mut self,
        operands: usize,
        ranges: &[(usize, Access)],
        step: &mut Step,
        skipped: &mut Vec<Self>,
    ) -> Vec<Self> {
        let length = self.pop();
        let length = self.read(length, step.context.pointer_bits, false, step.context);
        let length = self.value_of(length);
        self.push(length);
        self.propagate_constants(length);
        let mut states = vec![self];
        for &(depth, access) in ranges {
            states = each(states, |state, out| out.extend(state.unfold(depth, step.context)));
            states = each(states, |mut state, out| {
                let length = state.operand(0).linear();
                state.visit_device(depth, &length, step.context);
                let address = state.operand(depth);
                let is_live =
                    address.node.and_then(|node| step.context.block(&state.graph, node)).is_some_and(|b| b.is_live);
                if !is_live || length.as_constant() == Some(0) {
                    let mut empty = state.clone();
                    empty.pop_all(operands);
                    skipped.extend(empty.assume(&Constraint::Zero(length.clone())).then_some(empty));
                    if !state.assume(&Constraint::at_most(1, length.clone())) {
                        return;
                    }
                }
                if state.check_access(address, &length, access, step).is_some() {
                    state.split_index(depth, step.context.precision.index_cases, out);
                }
            });
        }
        states
    }

    /// How many bytes a range surely has at a known place.
    pub(super) fn sure_length(&self, address: Value, length: &Linear) -> i64 {
        let least = self.bounds(length).low.filter(|_| address.index.is_none());
        least.map_or(0, |least| least.clamp(0, i128::from(i64::MAX / 4)) as i64)
    }

    /// Writes a range: `write` sets its first `sure` bytes, and the others become unknown.
    fn overwrite(
        &mut self,
        address: Value,
        length: &Linear,
        sure: i64,
        step: &mut Step,
        write: impl FnOnce(&mut Block) -> Vec<Cell>,
    ) -> Vec<Cell> {
        self.forget_loads();
        let (extent, terminator) = (self.extent(address, length), self.terminator_after_write(address, length));
        let elements = address.node.map_or(vec![], |node| self.dissolve_columns(node, &extent, step));
        let Some(block) = address.node.and_then(|node| self.graph.block_mut(node)) else { return vec![] };
        let rest = extent.start.saturating_add(sure)..extent.end;
        let mut replaced = if rest.is_empty() { vec![] } else { block.forget(rest) };
        let surely_replaced = if sure > 0 { write(block) } else { vec![] };
        block.terminator = terminator;
        self.lose_track_of(replaced.iter().map(|cell| cell.value), step.context);
        replaced.extend(surely_replaced);
        replaced.extend(elements.into_iter().map(|value| Cell::number(0, 1, value)));
        replaced
    }

    /// `(destination, source, length →)`
    pub fn copy(self, step: &mut Step, out: &mut Vec<Self>) {
        for mut state in self.check_ranges(3, &[(1, Access::Read), (2, Access::Write)], step, out) {
            let (length, source, destination) = (state.pop().linear(), state.pop(), state.pop());
            state.copy_initialisation(source, destination, &length, step);
            let Some(from) = source.node.and_then(|node| step.context.block(&state.graph, node)).cloned() else {
                continue;
            };
            if let Some(shift) = state.as_shift(source, destination, &length) {
                state.shift(&shift, step, out);
                continue;
            }
            let mut length = length;
            if state.move_columns(source, destination, &length, step.context).is_some() {
                // What remains is the header before the array.
                length = i128::from(from.array.as_ref().map_or(0, |array| array.origin)).into();
            }
            let sure = state.sure_length(source, &length).min(state.sure_length(destination, &length));
            let extent = state.extent(source, &length);
            let is_dropped = |cell: &&Cell| cell.offset < extent.start || cell.bytes().end > extent.start + sure;
            state.lose_track_of(
                from.overlapping(&extent).iter().filter(is_dropped).map(|cell| cell.value),
                step.context,
            );
            if from.is_in_column(&extent) {
                step.context.lose_track_of_pointer();
            }
            let replaced = state.overwrite(destination, &length, sure, step, |block| {
                // A struct that is assigned as a whole has the type of its source.
                if (source.offset, destination.offset) == (0, 0) && block.size == from.size {
                    block.record = block.record.or(from.record);
                }
                block.copy_from(&from, source.offset..source.offset + sure, destination.offset)
            });
            if length.as_constant().is_none() || destination.index.is_some() || from.terminator.is_some() {
                state.copy_terminator(&from, source, destination, &length);
            }
            state.release(replaced.iter().map(|cell| cell.value), step, out);
        }
    }

    fn copy_terminator(&mut self, from: &Block, source: Value, destination: Value, length: &Linear) {
        let Some(zero) = from.some_terminator() else { return };
        let distance = zero.offset.linear() - source.displacement();
        if self.entails_at_most(0, distance.clone()) && self.entails_at_most(distance.clone() + 1, length.clone()) {
            let start =
                self.is_first_zero(zero, &source.displacement()).then(|| self.value_of(destination.displacement()));
            let offset = self.value_of(destination.displacement() + distance);
            if let Some(block) = destination.node.and_then(|node| self.graph.block_mut(node)) {
                block.terminator = Some(Terminator { start, ..Terminator::at(offset) });
            }
        }
    }

    /// `(destination, byte, length →)`
    pub fn fill(self, step: &mut Step, out: &mut Vec<Self>) {
        for mut state in self.check_ranges(3, &[(2, Access::Write)], step, out) {
            let (length, byte, destination) = (state.pop().linear(), state.pop(), state.pop());
            let byte = state.constant(byte).map(|byte| byte as u8);
            let size = destination.node.and_then(|node| state.graph.block(node)).map(|block| block.size.linear());
            let is_whole = size.is_some_and(|size| state.entails_at_most(size, length.clone()));
            let sure = if byte.is_some() { state.sure_length(destination, &length) } else { 0 };
            let mut replaced = state.overwrite(destination, &length, sure, step, |block| {
                block.fill(destination.offset..destination.offset + sure, byte.unwrap_or_default())
            });
            if let Some(block) =
                destination.node.filter(|_| is_whole && byte == Some(0)).and_then(|node| state.graph.block_mut(node))
            {
                replaced.append(&mut block.cells);
                (block.is_zeroed, block.terminator) = (true, None);
            }
            state.initialise(destination, &length, step.context);
            state.release(replaced.iter().map(|cell| cell.value), step, out);
        }
    }

    /// `(address, length →)`
    pub fn check_readable(self, step: &mut Step, out: &mut Vec<Self>) {
        for mut state in self.check_ranges(2, &[(1, Access::Read)], step, out) {
            state.pop_all(2);
            out.push(state);
        }
    }

    /// `(left, right, length → sign)`
    pub fn compare_bytes(self, step: &mut Step, out: &mut Vec<Self>) {
        let mut empty = vec![];
        for mut state in self.check_ranges(3, &[(2, Access::Read), (1, Access::Read)], step, &mut empty) {
            let (length, right, left) = (state.pop(), state.pop(), state.pop());
            [left, right].into_iter().for_each(|side| state.check_initialised(side, &length.linear(), step));
            let byte = |address: Value, distance: i64| {
                let block = step.context.block(&state.graph, address.fixed_node()?)?;
                Some(block.read(address.offset + distance, 1)?.as_constant()? as u8)
            };
            let sign = length.as_constant().filter(|length| *length <= 4096).and_then(|length| {
                let mut orders = (0..length).map(|at| Some(byte(left, at)?.cmp(&byte(right, at)?) as i128));
                orders.find(|order| *order != Some(0)).unwrap_or(Some(0))
            });
            let sign = state.number_in(sign.map_or(Interval::new(-1, 1), Interval::point));
            state.push(sign);
            out.push(state);
        }
        for mut state in empty {
            state.push(Value::NULL);
            out.push(state);
        }
    }
}
