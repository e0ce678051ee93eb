//! Blocks of memory and their cells: the points-to edges of the paper, grouped by the node they leave.

use std::ops::Range;

use heapwise_ir::{Position, TypeId, sign_extend};

use super::{Array, Value};

/// The points-to edges of one allocation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    /// In bytes.
    pub size: Value,
    /// Which decides how it ends.
    pub storage: Storage,
    /// False once it is freed or out of scope. A dead block has no cells.
    pub is_live: bool,
    /// The largest record that the program took it for.
    pub record: Option<TypeId>,
    /// Where it was allocated. This only guides folding and messages.
    pub site: Position,
    /// Whether the bytes outside the cells and the array's columns are zero. Otherwise nothing is known of them.
    pub is_zeroed: bool,
    /// Disjoint, by ascending offset. Those at negative offsets are ghosts: facts about the block.
    pub cells: Vec<Cell>,
    /// A zero byte, if one is known.
    pub terminator: Option<Terminator>,
    /// The part that is indexed, if any.
    pub array: Option<Array>,
}

/// An offset, not always a constant, at which the byte is zero if the block has one. It is what makes a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Terminator {
    /// From the start of the block.
    pub offset: Value,
    /// Whether the block surely has that byte, which intervals could not remember.
    pub is_inside: bool,
    /// If there is one, no byte from this offset up to the terminator is zero.
    pub start: Option<Value>,
    /// Another zero byte of the block, which ends the rest of a string that was cut in two.
    pub later: Option<Value>,
}

impl Terminator {
    /// A zero byte that the block surely has.
    pub fn at(offset: Value) -> Terminator {
        Terminator { offset, is_inside: true, start: None, later: None }
    }

    /// Itself, and then the later one.
    pub fn each(self) -> impl Iterator<Item = Terminator> {
        [Terminator { later: None, ..self }].into_iter().chain(self.later.map(Terminator::at))
    }
}

/// Where a block lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Until it is freed.
    Heap,
    /// Until its scope ends.
    Stack,
    /// A global, or memory of the C library.
    Permanent,
    /// A constant or a string literal.
    ReadOnly,
}

/// `block + offset ↦ value`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    /// From the start of the block.
    pub offset: i64,
    /// From 1 to 8 bytes.
    pub size: u8,
    /// Whether it was written as a pointer. This only tells null from 0 in heuristics.
    pub is_pointer: bool,
    /// The bytes hold this modulo their width.
    pub value: Value,
}

/// What stands in for the type of a heap block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Layout {
    /// The struct that it was used as, if any.
    pub record: Option<TypeId>,
    /// `None` if it is not a constant.
    pub size: Option<i64>,
}

impl Cell {
    /// One that was not written as a pointer.
    pub fn number(offset: i64, size: u8, value: Value) -> Cell {
        Cell { offset, size, is_pointer: false, value }
    }

    /// The offsets that it spans.
    pub fn bytes(&self) -> Range<i64> {
        self.offset..self.offset + i64::from(self.size)
    }

    /// The cell for some of the bytes, if their value is known.
    fn part(&self, bytes: Range<i64>) -> Option<Cell> {
        let size = (bytes.end - bytes.start) as u8;
        let shifted = self.value.as_constant()? >> (8 * (bytes.start - self.offset));
        Some(Cell::number(bytes.start, size, Value::constant(sign_extend(shifted as u64, 8 * size))))
    }
}

impl Block {
    /// How many cells are worth making in order to remember that bytes are zero.
    const MOST_EXPLICIT_BYTES: i64 = 512;

    /// A live block with unknown contents.
    pub fn new(size: Value, storage: Storage, site: Position) -> Block {
        Block {
            size,
            storage,
            is_live: true,
            record: None,
            site,
            is_zeroed: false,
            cells: vec![],
            terminator: None,
            array: None,
        }
    }

    /// Some block that has been freed.
    pub fn dead() -> Block {
        Block { is_live: false, ..Block::new(Value::constant(0), Storage::Heap, Position::default()) }
    }

    /// Whether it is on the heap and not freed.
    pub fn is_live_heap(&self) -> bool {
        self.is_live && self.storage == Storage::Heap
    }

    /// Its stand-in for a type.
    pub fn layout(&self) -> Layout {
        Layout { record: self.record, size: self.size.as_constant() }
    }

    /// The cell that starts at `offset`.
    pub fn cell_at(&self, offset: i64) -> Option<&Cell> {
        self.cells.binary_search_by_key(&offset, |cell| cell.offset).ok().map(|index| &self.cells[index])
    }

    fn overlapping_indices(&self, bytes: &Range<i64>) -> Range<usize> {
        let first = self.cells.partition_point(|cell| cell.bytes().end <= bytes.start);
        first..first + self.cells[first..].partition_point(|cell| cell.offset < bytes.end)
    }

    /// The cells that have some of these bytes.
    pub fn overlapping(&self, bytes: &Range<i64>) -> &[Cell] {
        &self.cells[self.overlapping_indices(bytes)]
    }

    /// The value of `size` bytes, if it is that of a cell or a constant.
    pub fn read(&self, offset: i64, size: u8) -> Option<Value> {
        let bytes = offset..offset + i64::from(size);
        if let [cell] = self.overlapping(&bytes)
            && cell.bytes() == bytes
        {
            return Some(cell.value);
        }
        if self.is_in_column(&bytes) {
            return None;
        }
        let byte_at = |position: i64| match self.overlapping(&(position..position + 1)) {
            [cell] => cell.part(position..position + 1)?.value.as_constant(),
            _ => self.is_zeroed.then_some(0),
        };
        let word =
            bytes.rev().try_fold(0u64, |word, position| Some(word << 8 | u64::from(byte_at(position)? as u8)))?;
        Some(Value::constant(sign_extend(word, 8 * size)))
    }

    /// Whether its array describes some of these bytes.
    pub fn is_in_column(&self, bytes: &Range<i64>) -> bool {
        self.array.as_ref().is_some_and(|array| array.covers(bytes))
    }

    /// The values that keep memory reachable, each with the offset of its cell. An element of a column has none.
    pub fn contents(&self) -> impl Iterator<Item = (Option<i64>, Value)> + '_ {
        let elements = self.array.iter().flat_map(Array::elements).map(|value| (None, value));
        self.cells.iter().map(|cell| (Some(cell.offset), cell.value)).chain(elements)
    }

    /// Whether it is on the heap, or has runs that own blocks there.
    pub fn holds_heap(&self) -> bool {
        self.is_live_heap() || self.array.as_ref().is_some_and(Array::owns_heap)
    }

    /// The terminator, or else the last byte that the cells show to be zero.
    pub fn some_terminator(&self) -> Option<Terminator> {
        let is_zero = |offset: &i64| self.read(*offset, 1) == Some(Value::NULL);
        let in_cells = || self.real_cells().iter().rev().flat_map(|cell| cell.bytes().rev()).find(is_zero);
        let last_byte = || match self.size.as_constant() {
            Some(size) => Some(size - 1).filter(|last| *last >= 0 && is_zero(last)).map(Value::constant),
            None => (self.is_zeroed && self.real_cells().is_empty() && !self.is_in_column(&(0..i64::MAX)))
                .then(|| self.size.plus(-1)),
        };
        let offset = || last_byte().or_else(|| in_cells().map(Value::constant));
        self.terminator.or_else(|| Some(Terminator { is_inside: false, ..Terminator::at(offset()?) }))
    }

    /// The paper's `mutate`, for any bytes. Returns the cells that it overwrote.
    pub fn mutate(&mut self, cell: Cell) -> Vec<Cell> {
        let replaced = self.take(cell.bytes());
        let index = self.cells.partition_point(|other| other.offset < cell.offset);
        self.cells.insert(index, cell);
        replaced
    }

    /// Makes some bytes unknown. Returns the cells that it overwrote.
    pub fn forget(&mut self, bytes: Range<i64>) -> Vec<Cell> {
        self.spell_out_zeros();
        self.take(bytes)
    }

    /// Sets some bytes to `byte`, or makes them unknown if they are too many. Returns the cells that it overwrote.
    pub fn fill(&mut self, bytes: Range<i64>, byte: u8) -> Vec<Cell> {
        if byte == 0 && (self.is_zeroed || (bytes.start == 0 && self.size.as_constant() == Some(bytes.end))) {
            let replaced = self.take(bytes);
            self.is_zeroed = true;
            return replaced;
        }
        if bytes.end - bytes.start > Block::MOST_EXPLICIT_BYTES {
            return self.forget(bytes);
        }
        let replaced = self.take(bytes.clone());
        self.add_constant_cells(bytes, byte);
        replaced
    }

    /// Copies the bytes `source` of another block to `offset`. Returns the cells that it overwrote.
    pub fn copy_from(&mut self, from: &Block, source: Range<i64>, offset: i64) -> Vec<Cell> {
        let distance = offset - source.start;
        let target = offset..source.end + distance;
        let (cells, gaps) = (from.overlapping(&source), from.gaps(source.clone()));
        let copy_of = |cell: &Cell| match cell.offset.max(source.start)..cell.bytes().end.min(source.end) {
            bytes if bytes == cell.bytes() => Some(*cell),
            bytes => cell.part(bytes),
        };
        let is_all_known = ((from.is_zeroed && !from.is_in_column(&source)) || gaps.is_empty())
            && cells.iter().all(|cell| copy_of(cell).is_some());
        let replaced = if is_all_known && !gaps.is_empty() {
            self.fill(target, 0)
        } else if is_all_known {
            self.take(target)
        } else {
            self.forget(target)
        };
        for cell in cells.iter().filter_map(copy_of) {
            self.mutate(Cell { offset: cell.offset + distance, ..cell });
        }
        replaced
    }

    /// Removes the cells in `bytes`, keeping what is known of the bytes around them.
    pub(super) fn take(&mut self, bytes: Range<i64>) -> Vec<Cell> {
        let sticks_out = |cell: &Cell| cell.offset < bytes.start || cell.bytes().end > bytes.end;
        if self.overlapping(&bytes).iter().any(|cell| sticks_out(cell) && cell.value.as_constant().is_none()) {
            // What remains of that cell is unknown, and must not pass for zero.
            self.spell_out_zeros();
        }
        let indices = self.overlapping_indices(&bytes);
        let taken = &self.cells[indices.clone()];
        let before = taken.first().filter(|cell| cell.offset < bytes.start);
        let after = taken.last().filter(|cell| cell.bytes().end > bytes.end);
        let before = before.and_then(|cell| cell.part(cell.offset..bytes.start));
        let after = after.and_then(|cell| cell.part(bytes.end..cell.bytes().end));
        self.cells.splice(indices, before.into_iter().chain(after)).collect()
    }

    /// Turns `is_zeroed` off, after giving the zeros cells of their own if they are few.
    pub(crate) fn spell_out_zeros(&mut self) {
        if !std::mem::take(&mut self.is_zeroed) || self.is_in_column(&(0..i64::MAX)) {
            return;
        }
        let end = self.size.as_constant().filter(|&size| size <= Block::MOST_EXPLICIT_BYTES).unwrap_or(0);
        for gap in self.gaps(0..end) {
            self.add_constant_cells(gap, 0);
        }
    }

    /// The parts of `bytes` that lie in no cell.
    pub fn gaps(&self, bytes: Range<i64>) -> Vec<Range<i64>> {
        let cells = self.overlapping(&bytes);
        let starts = [bytes.start].into_iter().chain(cells.iter().map(|cell| cell.bytes().end));
        let ends = cells.iter().map(|cell| cell.offset).chain([bytes.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect()
    }

    fn add_constant_cells(&mut self, bytes: Range<i64>, byte: u8) {
        let mut offset = bytes.start;
        while offset < bytes.end {
            let fits = |size: &u8| offset % i64::from(*size) == 0 && offset + i64::from(*size) <= bytes.end;
            let size = [4, 2].into_iter().find(fits).unwrap_or(1);
            let value = Value::constant(sign_extend(u64::from_le_bytes([byte; 8]), 8 * size));
            self.mutate(Cell::number(offset, size, value));
            offset += i64::from(size);
        }
    }

    /// All the values in it: those of the cells, and then its size and bounds.
    pub fn values(&self) -> impl Iterator<Item = Value> + '_ {
        self.cells.iter().map(|cell| cell.value).chain([self.size]).chain(self.bounds())
    }

    /// The offsets of its terminator, and the values of its array. Most blocks have neither.
    fn bounds(&self) -> Vec<Value> {
        let mut bounds = vec![];
        if let Some(zero) = &self.terminator {
            bounds.extend([zero.offset].into_iter().chain(zero.start).chain(zero.later));
        }
        if let Some(array) = &self.array {
            bounds.extend(array.values());
        }
        bounds
    }

    /// The places of its `values`.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let terminator = self
            .terminator
            .iter_mut()
            .flat_map(|zero| [&mut zero.offset].into_iter().chain(&mut zero.start).chain(&mut zero.later));
        self.cells
            .iter_mut()
            .map(|cell| &mut cell.value)
            .chain([&mut self.size])
            .chain(terminator)
            .chain(self.array.iter_mut().flat_map(Array::values_mut))
    }
}
