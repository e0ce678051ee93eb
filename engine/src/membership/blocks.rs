//! What a block of a graph says of a concrete block.

use std::ops::Range;

use heapwise_domains::numeric::{Constraint, Interval, Linear};
use heapwise_domains::shape::{Array, Block, Storage, Terminator};
use heapwise_execution::concrete::{BlockKind, BlockRef};

use super::arrays::is_in_column;
use super::memory::Datum;
use super::search::Search;
use super::witness::{Failure, Match, Operand, Witness, require};

/// How many bytes are read for one unit of fuel.
const BYTES_PER_FUEL: usize = 16;

impl<'a> Search<'a> {
    /// The live blocks that may start at an address: one at most, unless the address has to be guessed.
    pub fn blocks_at(&mut self, witness: &Witness<'a>, address: Operand) -> Vec<BlockRef> {
        let blocks: Vec<BlockRef> = match witness.resolve(address, self.memory) {
            Operand::Known(Datum::Word(number, _)) => self.memory.block_at(number).into_iter().collect(),
            Operand::Known(Datum::Blank) => vec![],
            Operand::Known(Datum::Unknown) => {
                self.note(Failure::Undecided, 0);
                vec![]
            }
            Operand::Symbolic(_) => {
                let is_allocated = |block| !matches!(block, BlockKind::Global(_) | BlockKind::Function(_));
                let blocks = self.memory.live_blocks().iter().copied();
                blocks
                    .filter(|&block| is_allocated(self.memory.block(block).kind) && !witness.is_claimed(block))
                    .collect()
            }
        };
        if blocks.is_empty() {
            self.note(Failure::Mismatch("a pointer does not lead to a live block"), witness.progress());
        }
        blocks
    }

    pub fn match_dangling(&self, witness: &Witness<'a>, address: Operand) -> Match {
        let is_dangling = match witness.resolve(address, self.memory) {
            Operand::Known(Datum::Word(_, block)) => block.is_some_and(|block| !self.memory.block(block).is_live),
            Operand::Known(Datum::Blank) => false,
            Operand::Known(Datum::Unknown) | Operand::Symbolic(_) => true,
        };
        require(is_dangling, "a pointer does not lead to a dead block")
    }

    pub fn match_block(&mut self, witness: Witness<'a>, address: Operand, block: &'a Block) {
        let mut options = vec![];
        for concrete in self.blocks_at(&witness, address) {
            let mut choices = vec![vec![]];
            for zero in block.terminator.into_iter().flat_map(Terminator::each) {
                let places = self.places_of(zero, concrete);
                let extended = |chosen: &Vec<_>| {
                    places.iter().map(|place| [&chosen[..], std::slice::from_ref(place)].concat()).collect::<Vec<_>>()
                };
                choices = choices.iter().flat_map(extended).collect();
            }
            options.extend(choices.into_iter().map(|zeros| (concrete, zeros)));
        }
        self.branches(witness, options, |search, witness, (concrete, zeros)| {
            witness.claim(concrete)?;
            witness.unify(address, Operand::Known(search.memory.start_of(concrete)), search.memory)?;
            search.match_contents(witness, block, concrete)?;
            zeros.into_iter().try_for_each(|place| place.state(witness))
        });
    }

    fn match_contents(&mut self, witness: &mut Witness<'a>, block: &'a Block, concrete: BlockRef) -> Match {
        let found = self.memory.block(concrete);
        let storage = match found.kind {
            BlockKind::Heap => Storage::Heap,
            BlockKind::Stack(_) => Storage::Stack,
            _ => Storage::Permanent,
        };
        let is_sealed = (storage, block.storage) == (Storage::Permanent, Storage::ReadOnly);
        require(storage == block.storage || is_sealed, "a block has another kind of storage")?;
        witness.state(Constraint::equal(block.size.linear(), i128::from(found.size)), "a size differs")?;
        for cell in &block.cells {
            let datum = self.cell(concrete, cell.offset, cell.size);
            self.match_value(witness, cell.value, datum, 8 * cell.size)?;
        }
        if block.is_zeroed {
            self.match_zeros(concrete, block.cells.iter().map(|cell| cell.bytes()), block.array.as_ref())?;
        }
        block.array.as_ref().map_or(Ok(()), |array| self.start_columns(witness, array, concrete))
    }

    /// Where sizes vary, a cell can lie past the end of a block. It then says nothing, as no access gets to it.
    pub fn cell(&self, block: BlockRef, offset: i64, size: u8) -> Datum {
        self.memory.read(block, offset, size).unwrap_or(Datum::Unknown)
    }

    /// All bytes are zero but those of the ascending `cells` and of the array's columns.
    pub fn match_zeros(
        &mut self,
        block: BlockRef,
        cells: impl Iterator<Item = Range<i64>>,
        array: Option<&Array>,
    ) -> Match {
        let (mut start, size) = (0, self.pay_for_reading(block)?);
        for cell in cells.chain(std::iter::once(size..size)) {
            let is_right = |(offset, byte)| {
                matches!(byte, Datum::Word(0, _) | Datum::Unknown)
                    || array.is_some_and(|array| is_in_column(array, offset))
            };
            require(
                (start..).zip(self.memory.bytes(block, start..cell.start)).all(is_right),
                "a byte outside the cells is not zero",
            )?;
            start = cell.end;
        }
        Ok(())
    }

    /// Returns the size of the block.
    pub fn pay_for_reading(&mut self, block: BlockRef) -> Match<i64> {
        let size = self.memory.block(block).size;
        self.fuel.spend(size as usize / BYTES_PER_FUEL).then_some(size as i64).ok_or(Failure::Undecided)
    }

    /// The offsets that a terminator may have. One outside the block says nothing of the byte there.
    fn places_of(&mut self, zero: Terminator, block: BlockRef) -> Vec<Place> {
        let Ok(size) = self.pay_for_reading(block) else {
            self.note(Failure::Undecided, 0);
            return vec![];
        };
        let (mut places, mut last_zero) = (Vec::<Place>::new(), None);
        let least_start = |last_zero: Option<i128>, offset: i128| {
            let last = last_zero.filter(|_| zero.start.is_some())?;
            Some(if last + 1 == offset { zero.offset.linear() } else { Linear::from(last + 1) })
        };
        for (offset, byte) in (0..).zip(self.memory.bytes(block, 0..size)) {
            if byte == Datum::Blank || !byte.may_be_zero() {
                continue;
            }
            let least_start = least_start(last_zero, offset);
            match places.last_mut() {
                Some(run) if run.offsets.high == Some(offset - 1) && run.least_start == least_start => {
                    run.offsets.high = Some(offset)
                }
                _ => places.push(Place { zero, offsets: Interval::point(offset), least_start }),
            }
            last_zero = if byte == Datum::Unknown { last_zero } else { Some(offset) };
        }
        if !zero.is_inside {
            let outside = [Interval { low: Some(size.into()), high: None }, Interval { low: None, high: Some(-1) }];
            places.extend(outside.map(|offsets| Place { zero, offsets, least_start: None }));
        }
        if places.is_empty() {
            self.note(Failure::Mismatch("a string has no terminator"), 0);
        }
        places
    }
}

/// Where a terminator may lie.
#[derive(Clone)]
struct Place {
    zero: Terminator,
    offsets: Interval,
    /// Just past the zero byte before it, if there is one.
    least_start: Option<Linear>,
}

impl Place {
    fn state(self, witness: &mut Witness) -> Match {
        witness.confine(&self.zero.offset.linear(), self.offsets, "a terminator is wrong")?;
        let Some((least, start)) = self.least_start.zip(self.zero.start) else { return Ok(()) };
        witness.state(Constraint::at_most(least, start.linear()), "a string has a zero before its terminator")
    }
}
