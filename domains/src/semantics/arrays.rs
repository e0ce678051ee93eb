//! Accesses to arrays that are cut into runs: an access splits the run that it falls into around its element.

use std::ops::Range;

use heapwise_ir::{Kind, Scalar};

use crate::combined::{Combined, Step};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Interval, Linear, Node, Numeric, machine};
use crate::shape::definition::{Alternative, Indices, Numbers};
use crate::shape::{Array, Block, Cell, Column, Content, Context, Measure, Part, Storage, Summary, Value, divided};

/// One element of one column.
#[derive(Clone, Copy)]
pub(super) struct Element {
    block: Node,
    column: usize,
    part: usize,
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// A block with no more elements than this does better with cells.
    const FEWEST_ELEMENTS: i64 = 4;
    const MOST_CELLS_IN_COLUMN: usize = 128;

    /// Notes that the program steps through memory from the top operand, `stride` bytes at a time.
    pub fn note_array(&mut self, stride: i64, context: &Context) {
        let base = self.operand(0);
        let Some((node, block)) = base.node.and_then(|node| Some((node, self.graph.block(node)?))) else { return };
        if block.array.is_some() || !block.is_live || stride <= 0 || base.offset < 0 {
            return;
        }
        let record = block.record.filter(|record| context.record_sizes.get(record.index()) != Some(&(stride as u64)));
        let (origin, limit) = match record {
            None => (0, None),
            Some(record) => match context.inline_arrays.get(&(record, base.offset)) {
                Some(bytes) => (base.offset, bytes.map(|bytes| base.offset + bytes)),
                None => return,
            },
        };
        let bytes = limit.or(block.size.as_constant()).map(|stop| stop - origin);
        // One on the heap may be the first of many sizes, which could not be joined with it.
        let may_grow = context.precision.arrays && block.storage == Storage::Heap && record.is_none();
        if (may_grow || bytes.is_none_or(|bytes| bytes / stride > Self::FEWEST_ELEMENTS))
            && let Some(block) = self.graph.block_mut(node)
        {
            block.array = Some(Array { origin, stride, limit, columns: vec![] });
        }
    }

    /// The cases for the element at a checked address, or the state itself if the address is not in a column.
    pub(super) fn find_element(
        mut self,
        address: Value,
        scalar: Scalar,
        context: &Context,
    ) -> Result<Vec<(Self, Element)>, Box<Self>> {
        let Some((block, column, index)) = self.column_at(address, scalar, context) else { return Err(Box::new(self)) };
        let parts = self.column(block, column).map_or(vec![], |column| column.parts.clone());
        let mut cases = vec![];
        for (part, Part { start, content, .. }) in parts.iter().enumerate() {
            let (mut case, end) = (self.clone(), parts.get(part + 1).map(|next| next.start));
            let is_before_end = match (content, end) {
                (Content::One(_), _) => Some(Constraint::at_most(index.clone(), start.linear())),
                (_, end) => end.map(|end| Constraint::at_most(index.clone() + 1, end.linear())),
            };
            if case.assume(&Constraint::at_most(start.linear(), index.clone()))
                && is_before_end.is_none_or(|it| case.assume(&it))
            {
                let element = Element { block, column, part };
                for (mut case, value) in case.values_in(element, &index, scalar) {
                    cases.extend(case.isolate(element, &index, value).map(|element| (case, element)));
                }
            }
        }
        Ok(cases)
    }

    fn column(&self, block: Node, column: usize) -> Option<&Column> {
        self.graph.block(block)?.array.as_ref()?.columns.get(column)
    }

    fn parts_mut(&mut self, element: Element) -> Option<&mut Vec<Part>> {
        let block = self.graph.block_mut(element.block)?;
        // The element may be where the terminator is.
        block.terminator = None;
        Some(&mut block.array.as_mut()?.columns[element.column].parts)
    }

    pub(super) fn element_mut(&mut self, element: Element) -> Option<&mut Value> {
        match &mut self.parts_mut(element)?[element.part].content {
            Content::One(value) => Some(value),
            Content::Run(_) => None,
        }
    }

    /// The block, the column and the index of an address. Makes the column if there is room for it.
    fn column_at(&mut self, address: Value, scalar: Scalar, context: &Context) -> Option<(Node, usize, Linear)> {
        // Strings have their terminators instead.
        let node = address.node.filter(|_| context.precision.arrays && scalar.bits > 8)?;
        let (array, size) = (self.graph.block(node)?.array.as_ref()?, scalar.bytes() as u8);
        let offset = (address.offset - array.origin).rem_euclid(array.stride);
        let distance = address.displacement() - i128::from(array.origin + offset);
        let is_inside = self.entails_at_most(0, distance.clone())
            && array
                .limit
                .is_none_or(|limit| self.entails_at_most(address.displacement() + i128::from(size), i128::from(limit)));
        let is_aligned = offset + i64::from(size) <= array.stride
            && address.index.is_none_or(|(_, scale)| i64::from(scale) % array.stride == 0);
        let index = divided(&distance, array.stride.into());
        let position = array.columns.partition_point(|column| column.bytes().end <= offset);
        match array.columns.get(position).filter(|column| column.offset < offset + i64::from(size)) {
            _ if !is_inside || !is_aligned => return None,
            Some(column) => (column.offset == offset && column.size == size).then_some(())?,
            None => new_column(self.graph.block_mut(node)?, offset, scalar, position, Self::MOST_CELLS_IN_COLUMN)?,
        }
        Some((node, position, index))
    }

    /// What the element at `index`, which lies in the given part, may hold.
    fn values_in(mut self, element: Element, index: &Linear, scalar: Scalar) -> Vec<(Self, Value)> {
        let Some(array) = self.graph.block(element.block).and_then(|block| block.array.as_ref()) else { return vec![] };
        let (origin, stride) = (array.origin, array.stride);
        let (run, size) = match &array.columns[element.column].parts[element.part] {
            Part { content: Content::Run(run), size, .. } => (run.clone(), *size),
            &Part { content: Content::One(value), .. } => return vec![(self, value)],
        };
        let by_lead = run.lead().map(|lead| index.clone() + i128::from(lead));
        let bounds = Vec::from_iter(size.map(Value::linear).into_iter().chain(by_lead));
        let bounded = |mut state: Self, index: Value, value: Value| {
            let is_possible = bounds.iter().all(|it| state.assume(&Constraint::at_most(index.linear(), it.clone())));
            is_possible.then_some((state, value))
        };
        match (run.indices(), run.root().first()) {
            (Some(Indices::Siblings(within)), first) => {
                let mut cases = vec![];
                if let Some(Alternative::Number(numbers)) = first {
                    let mut case = self.clone();
                    let value = case.element_in(numbers, scalar);
                    cases.push((case, value));
                }
                let target = self.number_in(Interval { low: Some(0), high: None });
                let distance = self.value_of(target.linear() * i128::from(stride) + i128::from(origin + within));
                cases.extend(bounded(self, target, Value::displaced(element.block, distance)));
                cases
            }
            (Some(Indices::Numbers), Some(Alternative::Number(numbers))) => {
                let value = if bounds.is_empty() { self.element_in(numbers, scalar) } else { self.member_of(numbers) };
                Vec::from_iter(bounded(self, value, value))
            }
            _ => {
                let root = self.graph.new_node();
                let mut summary = Summary::whole(root, run.clone());
                size.into_iter().for_each(|size| summary.measures.set(Measure::FirstSize, size));
                // A domain without instances makes no runs that own memory, and any value covers the others.
                self.graph.add_instance(summary);
                vec![(self, root.into())]
            }
        }
    }

    /// Gives that element, with its value, a part of its own.
    fn isolate(&mut self, mut element: Element, index: &Linear, value: Value) -> Option<Element> {
        let parts = &self.column(element.block, element.column)?.parts;
        let Part { start, content: Content::Run(run), size } = parts[element.part].clone() else {
            return Some(element);
        };
        let is_last = parts
            .get(element.part + 1)
            .is_some_and(|next| self.entails_at_most(next.start.linear(), index.clone() + 1));
        let is_first = self.entails_at_most(index.clone(), start.linear());
        let index = if is_first { start } else { self.value_of(index.clone()) };
        let rest = |start| Part { start, content: Content::Run(run.clone()), size };
        let (before, after) = ((!is_first).then(|| rest(start)), (!is_last).then(|| rest(index.plus(1))));
        let pieces = before.into_iter().chain([Part::new(index, Content::One(value))]).chain(after);
        self.parts_mut(element)?.splice(element.part..=element.part, pieces);
        element.part += usize::from(!is_first);
        Some(element)
    }

    fn element_in(&mut self, numbers: &Numbers, scalar: Scalar) -> Value {
        let is_of_type = |signed| machine::range(scalar.bits, signed).includes(numbers.range);
        if !is_of_type(true) && !is_of_type(false) {
            return self.arbitrary(scalar, true);
        }
        self.member_of(numbers)
    }

    fn member_of(&mut self, numbers: &Numbers) -> Value {
        let value = self.number_in(numbers.range);
        numbers.constraints(&value.linear()).for_each(|constraint| self.numeric.guard(&constraint));
        value
    }

    /// Makes the columns that have some of these bytes unknown. Returns the values of their single elements.
    pub(super) fn dissolve_columns(&mut self, node: Node, bytes: &Range<i64>, step: &mut Step) -> Vec<Value> {
        if !self.graph.block(node).and_then(|block| block.array.as_ref()).is_some_and(|array| array.covers(bytes)) {
            return vec![];
        }
        self.lose_runs(node, step);
        let Some(block) = self.graph.block_mut(node) else { return vec![] };
        block.is_zeroed = false;
        let Some(array) = &mut block.array else { return vec![] };
        let elements: Vec<Value> = array.elements().collect();
        let mut statics = vec![];
        array.runs().for_each(|run| run.statics(&mut |value| statics.push(value)));
        statics.extend(array.has_siblings().then_some(Value::from(node)));
        array.columns.clear();
        self.lose_track_of(elements.iter().copied().chain(statics), step.context);
        elements
    }

    /// Raises the alarm for the heap blocks that the runs of a block may own, as they are about to be dropped.
    pub(super) fn lose_runs(&self, node: Node, step: &mut Step) {
        let Some(Block { array: Some(array), size, site, .. }) = self.graph.block(node) else { return };
        let stop = array.limit.map_or(*size, Value::constant);
        for column in &array.columns {
            for (index, Part { start, content, .. }) in column.parts.iter().enumerate() {
                let Content::Run(run) = content else { continue };
                let first_end =
                    start.linear() * i128::from(array.stride) + i128::from(array.origin + column.bytes().end);
                let is_empty = || {
                    column
                        .parts
                        .get(index + 1)
                        .is_some_and(|next| self.entails_at_most(next.start.linear(), start.linear()))
                        || self.entails_at_most(stop.linear() + 1, first_end.clone())
                };
                if !run.rules().is_empty() && !is_empty() {
                    step.context.lose_track_of_pointer();
                    if step.checks_leaks {
                        step.alarm(Kind::MemoryLeak, run.rules().values().next().map_or(*site, |rule| rule.site));
                    }
                }
            }
        }
    }

    /// Copies the columns of one block to the start of another that has nothing there, as `realloc` does.
    ///
    /// Two arrays cannot own the same blocks, so the runs move, and the source is left with unknown values.
    pub(super) fn move_columns(
        &mut self,
        source: Value,
        destination: Value,
        length: &Linear,
        context: &Context,
    ) -> Option<()> {
        let (from, to) = (
            source.fixed_node().filter(|_| source.offset == 0)?,
            destination.fixed_node().filter(|_| destination.offset == 0)?,
        );
        let (old, new) = (self.graph.block(from)?, self.graph.block(to).filter(|_| from != to)?);
        let mut array = old.array.clone().filter(|array| !array.columns.is_empty() && array.limit.is_none())?;
        // Links into the old block would become links into the new one.
        (!array.has_siblings()).then_some(())?;
        let is_free = new.array.as_ref().is_none_or(|array| array.columns.is_empty())
            && new.overlapping(&array.bytes()).is_empty();
        let count = array.count_in(&(length.clone() - i128::from(array.origin)))?;
        (is_free && self.entails_at_most(old.size.linear(), length.clone())).then_some(())?;
        let count = self.value_of(count);
        for column in &mut array.columns {
            // Parts must ascend, and the last may start past the end of the old block.
            let last = column.parts.last()?;
            self.entails_at_most(last.start.linear(), count.linear()).then_some(())?;
            column.parts.push(Part::new(count, Content::unknown()));
        }
        if array.owns_heap() {
            context.lose_track_of_pointer();
        }
        let old = self.graph.block_mut(from)?;
        (old.array, old.is_zeroed) = (None, false);
        let new = self.graph.block_mut(to)?;
        (new.array, new.is_zeroed, new.terminator) = (Some(array), false, None);
        Some(())
    }
}

/// Moves the cells at one offset of the elements into a new column. `None` if some cell does not fit.
fn new_column(block: &mut Block, offset: i64, scalar: Scalar, position: usize, most_cells: usize) -> Option<()> {
    let array = block.array.as_ref()?;
    let mut column = Column { offset, size: scalar.bytes() as u8, is_pointer: scalar.is_pointer, parts: vec![] };
    let trial = Array { columns: vec![column.clone()], ..*array };
    let (moved, kept): (Vec<_>, Vec<_>) =
        block.cells.iter().copied().partition(|cell| cell.offset >= 0 && trial.covers(&cell.bytes()));
    let index_of = |offset: i64| (offset - trial.origin).div_euclid(trial.stride);
    let fits = |cell: &Cell| {
        cell.size == column.size && cell.offset == trial.origin + index_of(cell.offset) * trial.stride + offset
    };
    (moved.len() <= most_cells && moved.iter().all(fits)).then_some(())?;
    let gap = if block.is_zeroed { Content::plain(Alternative::NULL) } else { Content::unknown() };
    let mut next = 0;
    for cell in moved {
        let index = index_of(cell.offset);
        column.parts.extend((next < index).then(|| Part::new(Value::constant(next), gap.clone())));
        column.parts.push(Part::new(Value::constant(index), Content::One(cell.value)));
        next = index + 1;
    }
    column.parts.push(Part::new(Value::constant(next), gap));
    (block.cells, block.terminator) = (kept, None);
    block.array.as_mut()?.columns.insert(position, column);
    Some(())
}
