//! `memmove` and `memcpy` of whole elements, in arrays of pointers that are cut into runs.

use std::ops::Range;

use heapwise_ir::Kind;

use crate::combined::{Combined, Step, each};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Linear, Node, Numeric};
use crate::shape::{Array, Block, Content, Part, Value};

/// The elements from an index on, in the array of a block.
#[derive(Clone)]
struct Slice {
    block: Node,
    first: Linear,
}

/// A copy of `count` elements between two arrays with the same columns.
pub(super) struct Shift {
    source: Slice,
    destination: Slice,
    count: Linear,
    columns: usize,
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// The checked copy as a shift, if it is one.
    pub(super) fn as_shift(&self, source: Value, destination: Value, length: &Linear) -> Option<Shift> {
        let (from, to) = (self.array_at(source, length)?, self.array_at(destination, length)?);
        let layout = |array: &Array| (array.stride, Vec::from_iter(array.columns.iter().map(|column| column.bytes())));
        let has_pointers = from.columns.iter().any(|column| column.is_pointer);
        (has_pointers && layout(from) == layout(to) && !from.has_siblings()).then_some(())?;
        let slice = |address: Value, array: &Array| {
            let first = array.count_in(&(address.displacement() - i128::from(array.origin)))?;
            Some(Slice { block: address.node?, first })
        };
        let (source, destination) = (slice(source, from)?, slice(destination, to)?);
        Some(Shift { source, destination, count: from.count_in(length)?, columns: from.columns.len() })
    }

    /// The array that has all of a range, if no cell has any of it.
    fn array_at(&self, address: Value, length: &Linear) -> Option<&Array> {
        let block = self.graph.block(address.node?)?;
        let array = block.array.as_ref()?;
        let is_inside = self.entails_at_most(i128::from(array.origin), address.displacement())
            && array
                .limit
                .is_none_or(|limit| self.entails_at_most(address.displacement() + length.clone(), i128::from(limit)));
        (is_inside && block.overlapping(&array.bytes()).is_empty()).then_some(array)
    }

    pub(super) fn shift(mut self, shift: &Shift, step: &mut Step, out: &mut Vec<Self>) {
        let mut idle = self.clone();
        out.extend(idle.assume(&Constraint::Zero(shift.count.clone())).then_some(idle));
        if !self.assume(&Constraint::at_most(1, shift.count.clone())) {
            return;
        }
        self.forget_loads();
        if let Some(block) = self.graph.block_mut(shift.destination.block) {
            (block.is_zeroed, block.terminator) = (false, None);
        }
        let mut states = vec![self];
        for column in 0..shift.columns {
            states = each(states, |state, out| {
                for (mut state, parts) in state.cut_out(&shift.source, column, &shift.count) {
                    let moved = state.take_parts(shift, column, parts, step);
                    for (state, parts) in state.cut_out(&shift.destination, column, &shift.count) {
                        out.push(state.put_parts(shift, column, parts, moved.clone(), step));
                    }
                }
            });
        }
        states.into_iter().for_each(|state| state.collect(step, out));
    }

    fn parts_of(&mut self, block: Node, column: usize) -> &mut Vec<Part> {
        let array = self.graph.block_mut(block).and_then(|block: &mut Block| block.array.as_mut());
        &mut array.expect("a shift is between arrays").columns[column].parts
    }

    /// The cases in which some parts are just the `count` elements of a slice, of which there is at least one.
    fn cut_out(self, slice: &Slice, column: usize, count: &Linear) -> Vec<(Self, Range<usize>)> {
        let to_end = |(state, first): (Self, usize)| {
            let cases = state.cut(slice.block, column, &(slice.first.clone() + count.clone()), first);
            cases.into_iter().map(move |(state, end)| (state, first..end))
        };
        self.cut(slice.block, column, &slice.first, 0).into_iter().flat_map(to_end).collect()
    }

    /// The cases in which a part starts at an index, which does not lie before the part `least`.
    fn cut(mut self, block: Node, column: usize, index: &Linear, least: usize) -> Vec<(Self, usize)> {
        let start = self.value_of(index.clone());
        let parts = self.parts_of(block, column);
        // The index may be the end of the array.
        if let Some(&Part { start, content: Content::One(_), .. }) = parts.last() {
            parts.push(Part::new(start.plus(1), Content::unknown()));
        }
        let (parts, mut cases) = (parts.clone(), vec![]);
        for (place, part) in parts.iter().enumerate().skip(least) {
            let mut case = self.clone();
            let end = match part.content {
                Content::One(_) => Some(part.start.plus(1)),
                Content::Run(_) => parts.get(place + 1).map(|next| next.start),
            };
            if !case.assume(&Constraint::at_most(part.start.linear(), index.clone()))
                || end.is_some_and(|end| !case.assume(&Constraint::at_most(index.clone() + 1, end.linear())))
            {
                continue;
            }
            if matches!(part.content, Content::One(_)) || case.entails_at_most(index.clone(), part.start.linear()) {
                cases.push((case, place));
            } else {
                case.parts_of(block, column).insert(place + 1, Part { start, ..part.clone() });
                cases.push((case, place + 1));
            }
        }
        cases
    }

    /// The parts as they will be at the destination. Two runs cannot own the same blocks, so the source loses them.
    fn take_parts(&mut self, shift: &Shift, column: usize, range: Range<usize>, step: &Step) -> Vec<Part> {
        let parts = self.parts_of(shift.source.block, column);
        let mut moved = parts[range.clone()].to_vec();
        if moved.iter().any(Part::owns_blocks) {
            parts.splice(range, [Part::new(moved[0].start, Content::unknown())]);
            step.context.lose_track_of_pointer();
        }
        let distance = shift.destination.first.clone() - shift.source.first.clone();
        for part in &mut moved {
            part.start = self.value_of(part.start.linear() + distance.clone());
            if let Content::Run(run) = &mut part.content {
                *run = run.clone().with_lead(None);
            }
        }
        moved
    }

    fn put_parts(
        mut self,
        shift: &Shift,
        column: usize,
        range: Range<usize>,
        moved: Vec<Part>,
        step: &mut Step,
    ) -> Self {
        let parts = self.parts_of(shift.destination.block, column);
        let overwritten = parts[range.start..=range.end].to_vec();
        parts.splice(range, moved);
        for pair in overwritten.windows(2) {
            if let Content::Run(run) = &pair[0].content
                && let Some(rule) = run.rules().values().next()
                && !self.entails_at_most(pair[1].start.linear(), pair[0].start.linear())
            {
                step.context.lose_track_of_pointer();
                if step.checks_leaks {
                    step.alarm(Kind::MemoryLeak, rule.site);
                }
            }
        }
        self
    }
}
