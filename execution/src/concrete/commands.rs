//! Commands, other than calls.

use heapwise_ir::{AllocKind, Command, Comparison, Expr, Reader, Scalar, truncate};
use heapwise_outcome::Kind;

use super::access::split;
use super::contents::Byte;
use super::value::Marks;
use super::{BlockKind, BlockRef, Cause, End, Machine, Operation, Purpose, Source, Use, Value};

/// How many bytes a block operation handles for the cost of one step.
const BYTES_PER_STEP: u64 = 8;
/// A copy goes by chunks, and checks its bounds on time and memory between them.
const CHUNK_SIZE: u64 = 4096;
const BYTE: Scalar = Scalar::int(8);

/// A range that was found valid.
#[derive(Clone, Copy)]
struct Range {
    block: BlockRef,
    offset: u64,
    length: u64,
}

impl<'p> Machine<'p, '_> {
    #[inline]
    pub(super) fn execute(&mut self, command: &'p Command) -> Result<(), End> {
        let (target, value) = match command {
            Command::Assign { target, value: Expr::Undefined(_) } => (target, Value::BLANK),
            Command::Assign { target, value } => (target, self.evaluate(value)?),
            Command::AskReader { target } => (target, Value::of(Reader::Execution as u64)),
            Command::Input { target, source } => (target, self.choose(Source::Input(source), self.scalar_of(*target))),
            Command::Alloc { target, size, kind } => {
                let size = self.evaluate(size)?;
                (target, self.allocate(size, *kind)?)
            }
            Command::BlockSize { target, address } => {
                let pointer = self.evaluate(address)?;
                let block = self.freeable_block(pointer)?;
                let block = self.memory.block(block);
                (target, Value { term: block.size_term, ..Value::of(block.size) })
            }
            Command::StringLength { target, address, limit } => (target, self.string_length(address, limit.as_ref())?),
            Command::CompareBytes { target, left, right, length } => {
                let sign = self.compare_bytes(left, right, length)?;
                (target, Value { number: truncate(sign.number, self.scalar_of(*target).bits), ..sign })
            }
            _ => return self.perform(command),
        };
        self.set(*target, value);
        Ok(())
    }

    /// The commands that have no single result.
    fn perform(&mut self, command: &'p Command) -> Result<(), End> {
        match command {
            Command::Store { address, value } => {
                let length = value.scalar(self.program.pointer_bits).bytes();
                let (value, pointer) = (self.evaluate(value)?, self.evaluate(address)?);
                let place = self.locate(pointer, Value::of(length), Operation::Write);
                let (block, offset) = place.map_err(|end| self.blame(end, address))?;
                self.write_value(block, offset, value, length);
                self.last_operand = value;
            }
            Command::Forget(variables) => variables.iter().for_each(|variable| self.set(*variable, Value::BLANK)),
            Command::Assume(condition) => {
                let condition = self.evaluate(condition)?;
                if !self.decide(condition, Purpose::Assumption)? {
                    return Err(End::Excluded);
                }
            }
            Command::Free(address) => {
                let pointer = self.evaluate(address)?;
                self.last_operand = pointer;
                self.free(pointer).map_err(|end| self.blame(end, address))?;
            }
            Command::EndLifetime(address) => {
                let pointer = self.evaluate(address)?;
                self.end_lifetime(pointer)?;
            }
            Command::Copy { destination, source, length } => self.copy(destination, source, length)?,
            Command::Fill { destination, byte, length } => {
                let (destination, byte) = (self.evaluate(destination)?, self.evaluate(byte)?);
                let length = self.evaluate(length)?;
                self.memory.escape(byte.block);
                self.fill(destination, length, Byte { block: None, ..split(byte)[0] })?;
            }
            Command::Scramble { destination, length } => {
                let (destination, length) = (self.evaluate(destination)?, self.evaluate(length)?);
                self.fill(destination, length, Byte::UNKNOWN)?;
            }
            Command::CheckReadable { address, length } => {
                let (address, length) = (self.evaluate(address)?, self.evaluate(length)?);
                self.range(address, length, Operation::Read)?;
            }
            Command::Primitive { results, primitive, arguments } => self.primitive(*primitive, results, arguments)?,
            Command::Check(check) => self.check(check)?,
            Command::Call { results, callee, arguments } => self.call(results, callee, arguments)?,
            _ => {}
        }
        Ok(())
    }

    pub(super) fn allocate(&mut self, size: Value, kind: AllocKind) -> Result<Value, End> {
        self.use_value(size, Use::Size)?;
        let bits = self.program.pointer_bits;
        let largest = Value::of(truncate(u64::MAX, bits) / 2);
        let is_possible = self.compare(Comparison::LessOrEqual { signed: false }, size, largest, bits);
        let failed = Ok(Value::marked(Marks::FAILED_ALLOCATION));
        if let AllocKind::Heap { may_fail: true, .. } = kind {
            let fails = self.choose(Source::Allocation, Scalar::BOOL);
            if self.decide(fails, Purpose::Allocation)? || !self.decide(is_possible, Purpose::Allocation)? {
                return failed;
            }
        } else if !self.decide(is_possible, Purpose::Assumption)? {
            return Err(End::Excluded);
        }
        let (kind, byte) = match kind {
            AllocKind::Heap { zeroed, .. } => (BlockKind::Heap, if zeroed { Byte::ZERO } else { Byte::BLANK }),
            AllocKind::Stack { ty } => (BlockKind::Stack(ty), Byte::BLANK),
            AllocKind::Library => (BlockKind::Library, Byte::ZERO),
        };
        let reference = self.memory.allocate(kind, size.number, byte).ok_or(End::Inconclusive)?;
        let block = self.memory.block_mut(reference);
        block.size_term = size.term;
        self.extra_work += 2 + block.contents.stored() as u64 / (4 * BYTES_PER_STEP);
        if matches!(kind, BlockKind::Stack(_)) {
            self.stack_blocks.push(reference);
        }
        Ok(self.memory.pointer_to(reference))
    }

    pub(super) fn free(&mut self, pointer: Value) -> Result<(), End> {
        if pointer.block.is_none() && !pointer.is_uninitialised() {
            let is_null = self.compare(Comparison::Equal, pointer, Value::of(0), self.program.pointer_bits);
            if self.decide(is_null, Purpose::Check(Kind::InvalidFree))? {
                return Ok(());
            }
        }
        let block = self.freeable_block(pointer)?;
        self.memory.kill(block);
        Ok(())
    }

    pub(super) fn freeable_block(&mut self, pointer: Value) -> Result<BlockRef, End> {
        let reference = self.block_of(pointer, Operation::Free, 0)?;
        let start = Value { block: pointer.block, ..self.memory.pointer_to(reference) };
        let is_start = self.compare(Comparison::Equal, pointer, start, self.program.pointer_bits);
        let is_start = self.decide(is_start, Purpose::Check(Kind::InvalidFree))?;
        let block = self.memory.block(reference);
        let kind = match block.kind {
            BlockKind::Heap if is_start && block.is_live => return Ok(reference),
            BlockKind::Heap if is_start => Kind::DoubleFree,
            _ => Kind::InvalidFree,
        };
        let cause = Cause::Access { operation: Operation::Free, address: pointer.number, length: 0 };
        Err(self.fail(kind, Some(reference), cause))
    }

    fn end_lifetime(&mut self, pointer: Value) -> Result<(), End> {
        self.rely_on(pointer.marks & Marks::UNKNOWN)?;
        let own_blocks = &self.stack_blocks[self.frame.first_stack_block..];
        let Some(block) = pointer.block else { return Ok(()) };
        let found = self.memory.block(block);
        if matches!(found.kind, BlockKind::Stack(_)) && found.is_live && found.address == pointer.number {
            if let Some(index) = own_blocks.iter().rposition(|&own| own == block) {
                self.stack_blocks.remove(self.frame.first_stack_block + index);
            }
            self.memory.kill(block);
        }
        Ok(())
    }

    /// `None` for an empty range.
    fn range(&mut self, pointer: Value, length: Value, operation: Operation) -> Result<Option<Range>, End> {
        self.use_value(length, Use::Size)?;
        let is_empty = self.compare(Comparison::Equal, length, Value::of(0), self.program.pointer_bits);
        if self.decide(is_empty, Purpose::Data)? {
            return Ok(None);
        }
        let (block, offset) = self.locate(pointer, length, operation)?;
        Ok(Some(Range { block, offset, length: length.number }))
    }

    /// Two ranges of one length. Both are checked before the length is pinned, so that either can be made to overflow.
    fn ranges(&mut self, operands: [&'p Expr; 3], first: Operation) -> Result<Option<(Range, Range)>, End> {
        let (left, right) = (self.evaluate(operands[0])?, self.evaluate(operands[1])?);
        let length = self.evaluate(operands[2])?;
        let right = self.range(right, length, Operation::Read)?;
        let left = self.range(left, length, first)?;
        self.pin(length)?;
        Ok(left.zip(right))
    }

    fn copy(&mut self, destination: &'p Expr, source: &'p Expr, length: &'p Expr) -> Result<(), End> {
        let Some((to, from)) = self.ranges([destination, source, length], Operation::Write)? else { return Ok(()) };
        let chunks = from.length.div_ceil(CHUNK_SIZE);
        for index in 0..chunks {
            // Overlapping ranges are read before they are written.
            let start = CHUNK_SIZE * if to.offset > from.offset { chunks - 1 - index } else { index };
            let end = from.length.min(start + CHUNK_SIZE);
            self.spend((end - start) / BYTES_PER_STEP)?;
            let contents = &self.memory.block(from.block).contents;
            let mut bytes: Vec<Byte> = (start..end).map(|index| contents.get(from.offset + index)).collect();
            let known_aliases = self.aliases.len();
            for byte in bytes.iter_mut().filter(|byte| **byte == Byte::BLANK) {
                byte.alias = self.aliases.len() as u32;
                self.aliases.push(None);
            }
            if self.aliases.len() > known_aliases {
                self.memory.write(from.block, from.offset + start, &bytes);
            }
            self.memory.write(to.block, to.offset + start, &bytes);
        }
        Ok(())
    }

    fn fill(&mut self, destination: Value, length: Value, byte: Byte) -> Result<(), End> {
        let Some(range) = self.range(destination, length, Operation::Write)? else { return Ok(()) };
        // Other lengths fill other bytes, but trying each of them would hold up the search.
        if let Some(trace) = self.trace.as_mut().filter(|_| length.term.is_some()) {
            trace.has_gaps = true;
        }
        let stored = self.memory.block(range.block).contents.stored() as u64;
        self.spend(1 + range.length.min(stored) / BYTES_PER_STEP)?;
        self.memory.fill(range.block, range.offset..range.offset + range.length, byte);
        Ok(())
    }

    fn string_length(&mut self, address: &'p Expr, limit: Option<&'p Expr>) -> Result<Value, End> {
        let start = self.evaluate(address)?;
        let limit = limit.map(|limit| self.evaluate(limit)).transpose()?;
        let mut length = Value::of(0);
        loop {
            if let Some(limit) = limit {
                let is_reached =
                    self.compare(Comparison::Equal, Value::of(length.number), limit, self.program.pointer_bits);
                if self.decide(is_reached, Purpose::Data)? {
                    return Ok(length);
                }
            }
            self.spend(1)?;
            let pointer = self.offset(start, Value::of(length.number));
            let byte = self.load(pointer, BYTE);
            if byte.is_err() && length.is_unknown() {
                self.fault = None;
                return Err(End::Inconclusive);
            }
            let is_end = self.compare(Comparison::Equal, byte?, Value::of(0), 8);
            // The string may end at an unknown byte; if it surely ends further on, only its length is in doubt.
            if is_end.is_unknown() {
                length.marks = Marks::UNKNOWN;
                if let (Some(block), None) = (pointer.block.map(|block| self.memory.block(block)), limit) {
                    length.number += block.contents.repeats_after(pointer.number.wrapping_sub(block.address));
                }
            } else if self.decide(is_end, Purpose::Data)? {
                return Ok(length);
            }
            length.number += 1;
        }
    }

    fn compare_bytes(&mut self, left: &'p Expr, right: &'p Expr, length: &'p Expr) -> Result<Value, End> {
        let Some((left, right)) = self.ranges([left, right, length], Operation::Read)? else { return Ok(Value::of(0)) };
        for index in 0..left.length {
            self.spend(1)?;
            let first = self.read_value(left.block, left.offset + index, BYTE);
            let second = self.read_value(right.block, right.offset + index, BYTE);
            let differ = self.compare(Comparison::NotEqual, first, second, 8);
            if differ.is_unknown() {
                return Ok(Value::UNKNOWN);
            }
            if self.decide(differ, Purpose::Data)? {
                let is_less = self.compare(Comparison::Less { signed: false }, first, second, 8);
                return Ok(Value::of(if self.decide(is_less, Purpose::Data)? { u64::MAX } else { 1 }));
            }
        }
        Ok(Value::of(0))
    }
}
