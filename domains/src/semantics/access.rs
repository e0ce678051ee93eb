//! Loads and stores (sections 4.1 and 4.2 of the paper).

use std::ops::Range;

use heapwise_ir::{Kind, Position, Scalar};

use super::Operation;
use super::arrays::Element;
use super::guard::NULL_PAGE;
use crate::combined::{Combined, Step, canonical, each};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Interval, Linear, Node, Numeric};
use crate::shape::definition::{confine, hull};
use crate::shape::{Block, Cell, Context, Storage, Target, Terminator, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// The alarm for going through a value that points into no live block.
    pub(super) fn fault_at(&self, address: Value) -> (Kind, Position) {
        match address.node.and_then(|node| self.graph.block(node)) {
            Some(block) if block.storage == Storage::Stack => (Kind::UseAfterScope, block.site),
            Some(block) => (Kind::UseAfterFree, block.site),
            None if NULL_PAGE.includes(self.bounds(&address.linear())) => (Kind::NullDereference, Position::default()),
            None => (Kind::InvalidPointer, Position::default()),
        }
    }

    /// Keeps the executions in which `length` bytes at an unfolded address can be accessed. Returns their block.
    pub(super) fn check_access(
        &mut self,
        address: Value,
        length: &Linear,
        access: Access,
        step: &mut Step,
    ) -> Option<Node> {
        let block = address.node.and_then(|node| step.context.block(&self.graph, node));
        let Some(&Block { size, storage, site, terminator, .. }) = block.filter(|block| block.is_live) else {
            let (kind, site) = self.fault_at(address);
            step.alarm(kind, site);
            if kind == Kind::InvalidPointer {
                self.note_fixed_address(address, step);
            }
            return None;
        };
        if storage == Storage::ReadOnly && access == Access::Write {
            step.alarm(Kind::WriteToConstant, site);
            return None;
        }
        let start = address.displacement();
        let end = start.clone() + length.clone();
        let is_in_string = terminator
            .into_iter()
            .flat_map(Terminator::each)
            .any(|zero| zero.is_inside && self.entails_at_most(end.clone(), zero.offset.linear() + 1));
        for (low, high) in [(0.into(), start)].into_iter().chain((!is_in_string).then(|| (end, size.linear()))) {
            if !self.entails_at_most(low.clone(), high.clone()) && !self.products_show(&low, &high) {
                step.alarm(Kind::OutOfBounds, site);
                self.assume(&Constraint::at_most(low, high)).then_some(())?;
            }
        }
        address.node
    }

    /// Whether `low <= high` follows once the products are brought up to date with the bounds of their factors.
    fn products_show(&mut self, low: &Linear, high: &Linear) -> bool {
        let bounds = Vec::from_iter(self.numeric.products().iter().flat_map(|it| it.linear_bounds(&self.numeric)));
        bounds.iter().for_each(|bound| self.numeric.guard(bound));
        !bounds.is_empty() && self.entails_at_most(low.clone(), high.clone())
    }

    /// Unfolds and checks the address on top of the stack. Each case has it at an element of a column if it can be,
    /// and otherwise at a constant offset if a few cases do that.
    fn locate(self, scalar: Scalar, access: Access, step: &mut Step) -> Vec<(Self, Option<Element>)> {
        let length = Linear::from(i128::from(scalar.bytes()));
        let mut located = vec![];
        for mut state in self.unfold(0, step.context) {
            state.visit_device(0, &length, step.context);
            let address = state.operand(0);
            let Some(node) = state.check_access(address, &length, access, step) else { continue };
            match access {
                Access::Read => state.check_initialised(address, &length, step),
                Access::Write => state.initialise(address, &length, step.context),
            }
            let mut states = vec![state];
            if states[0].graph.block(node).is_some_and(|block| block.array.is_some()) {
                states = each(states, |state, out| match state.find_element(address, scalar, step.context) {
                    Ok(cases) => located.extend(cases.into_iter().map(|(case, element)| (case, Some(element)))),
                    Err(mut state) => {
                        let dropped = state.dissolve_columns(node, &state.extent(address, &length), step);
                        state.release(dropped, step, out);
                    }
                });
            }
            if address.index.is_some() {
                // A pointer that is read or written somewhere in a range is as good as lost, so it is worth more cases.
                let most = step.context.precision.index_cases.max(if scalar.is_pointer { 8 } else { 1 });
                states = each(states, |state, out| state.split_index(0, most, out));
            }
            located.extend(states.into_iter().map(|state| (state, None)));
        }
        located
    }

    /// Makes one case for each value of an operand's index, if there are at most `most`.
    pub(super) fn split_index(self, depth: usize, most: usize, out: &mut Vec<Self>) {
        let Some((index, _)) = self.operand(depth).index else { return out.push(self) };
        let Interval { low: Some(low), high: Some(high) } = self.bounds(&index.into()) else { return out.push(self) };
        if high - low >= most as i128 || i64::try_from(low).is_err() || i64::try_from(high).is_err() {
            return out.push(self);
        }
        for value in low..=high {
            let mut case = self.clone();
            if case.assume(&Constraint::equal(index, value)) {
                case.graph.substitute(index, Value::constant(value as i64));
                out.push(case);
            }
        }
    }

    /// `(address → value)`
    pub fn load(self, scalar: Scalar, step: &mut Step, out: &mut Vec<Self>) {
        for (mut state, element) in self.locate(scalar, Access::Read, step) {
            let address = state.pop();
            let value = match (element.and_then(|element| state.element_mut(element).copied()), address.fixed_node()) {
                (Some(value), _) => value,
                (None, Some(node)) => state.load_cell(node, address.offset, scalar, step.context),
                (None, None) => state.recall(Operation::Load(address, scalar.bits)).unwrap_or_else(|| {
                    let value = state.load_somewhere(address, scalar, step.context);
                    state.remember(Operation::Load(address, scalar.bits), value);
                    value
                }),
            };
            state.push(value);
            state.leave_devices(step);
            state.respect_terminator(address, scalar, step.context, out);
        }
    }

    fn load_cell(&mut self, node: Node, offset: i64, scalar: Scalar, context: &Context) -> Value {
        let size = scalar.bytes() as u8;
        let Some(block) = context.block(&self.graph, node) else { return self.arbitrary(scalar, true) };
        if let Some(value) = block.read(offset, size) {
            return value.as_constant().map_or(value, |constant| canonical(constant as u64, scalar.bits));
        }
        if let Some(pointer) = self.pointer_around(block, offset, context).filter(|_| scalar.bits == 8) {
            return self.fragment(pointer, offset);
        }
        let cells = block.overlapping(&(offset..offset + i64::from(size)));
        let is_number = |cell: &Cell| self.graph.target(cell.value) == Target::Number;
        if let [cell] = cells
            && cell.offset == offset
            && cell.size > size
            && is_number(cell)
        {
            // The low bytes of a number are congruent to it.
            return cell.value;
        }
        let is_untouched = cells.is_empty();
        self.lose_track_of(cells.iter().map(|cell| cell.value), context);
        let value = self.arbitrary(scalar, true);
        if is_untouched && let Some(block) = self.graph.block_mut(node) {
            // Unknown bytes read the same each time.
            block.mutate(Cell { offset, size, is_pointer: scalar.is_pointer, value });
        }
        value
    }

    /// The bytes that an access may touch.
    pub(super) fn extent(&self, address: Value, length: &Linear) -> Range<i64> {
        let clamp = |bound: i128| bound.clamp(0, i128::from(i64::MAX)) as i64;
        let start = self.bounds(&address.displacement()).low.map_or(0, clamp);
        start..self.bounds(&(address.displacement() + length.clone())).high.map_or(i64::MAX, clamp).max(start)
    }

    /// A value that covers every element that a variable index may pick.
    fn load_somewhere(&mut self, address: Value, scalar: Scalar, context: &Context) -> Value {
        const MOST_ELEMENTS: i64 = 1024;
        let size = scalar.bytes() as i64;
        let (extent, stride) =
            (self.extent(address, &i128::from(size).into()), address.index.map_or(1, |i| i64::from(i.1).abs()));
        let range = address.node.and_then(|node| context.block(&self.graph, node)).and_then(|block| {
            let cells = block.overlapping(&extent);
            if cells.iter().any(|cell| self.graph.target(cell.value) != Target::Number) {
                context.lose_track_of_pointer();
                return None;
            }
            if cells.is_empty() || (extent.end - extent.start) / stride > MOST_ELEMENTS {
                return (cells.is_empty() && block.is_zeroed).then_some(Interval::point(0));
            }
            let first = extent.start + address.offset.wrapping_sub(extent.start).rem_euclid(stride);
            let mut elements =
                (first..=extent.end - size).step_by(stride as usize).map(|at| block.read(at, size as u8));
            elements
                .try_fold(Interval::new(1, 0), |range, value| Some(hull(range, self.bounds(&value?.linear()), None)))
        });
        match range.filter(|range| !range.is_empty()) {
            Some(range) => self.number_in(range),
            None => self.arbitrary(scalar, true),
        }
    }

    pub(crate) fn number_in(&mut self, range: Interval) -> Value {
        if let Some(point) = range.as_point() {
            return self.value_of(point.into());
        }
        let node = self.graph.new_node();
        confine(&node.into(), range).for_each(|constraint| self.numeric.guard(&constraint));
        node.into()
    }

    /// `(value, address →)`
    pub fn store(self, scalar: Scalar, step: &mut Step, out: &mut Vec<Self>) {
        for (mut state, element) in self.locate(scalar, Access::Write, step) {
            let (address, mut value) = (state.pop(), state.pop());
            state.forget_loads();
            let size = scalar.bytes() as u8;
            if scalar.bits != 8 * size {
                let padded = state.read(value, scalar.bits, false, step.context);
                value = state.value_of(padded);
            }
            if let Some(place) = element.and_then(|element| state.element_mut(element)) {
                let old = std::mem::replace(place, value);
                state.release([old], step, out);
                continue;
            }
            let (Some(node), length) = (address.node, Linear::from(i128::from(size))) else { continue };
            let is_byte = size == 1 && address.index.is_none();
            if is_byte {
                state.take_apart(node, address.offset, step.context);
            }
            let terminator = state.terminator_after_store(address, size, value);
            let extent = state.extent(address, &length);
            let is_lost = address.index.is_some() && state.graph.target(value) != Target::Number;
            let Some(block) = state.graph.block_mut(node) else { continue };
            let mut replaced = match address.index {
                None => block.mutate(Cell { offset: address.offset, size, is_pointer: scalar.is_pointer, value }),
                Some(_) if value == Value::NULL && block.is_zeroed && block.overlapping(&extent).is_empty() => vec![],
                Some(_) => block.forget(extent),
            };
            block.terminator = terminator;
            if is_byte {
                state.put_together(node, address.offset, step.context);
            }
            replaced.extend(is_lost.then_some(Cell::number(0, size, value)));
            let is_exact = |cell: &Cell| address.index.is_none() && (cell.offset, cell.size) == (address.offset, size);
            state.lose_track_of(replaced.iter().filter(|cell| !is_exact(cell)).map(|cell| cell.value), step.context);
            state.leave_devices(step);
            state.release(replaced.iter().map(|cell| cell.value), step, out);
        }
    }
}
