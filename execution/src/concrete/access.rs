//! From a pointer to the bytes it names, or to the fault.

use heapwise_ir::{BinaryOp, Comparison, Scalar, sign_extend, truncate};
use heapwise_options::Property;
use heapwise_outcome::Kind;

use super::contents::{Byte, Contents};
use super::value::Marks;
use super::{BlockKind, BlockRef, Cause, End, Machine, Operation, Purpose, Source, Use, Value};

/// An address this close to zero is a field or element of the null pointer.
const NULL_PAGE: u64 = 4096;
/// The same for SV-COMP's properties, which know no devices.
const NULL_REACH: u64 = 1 << 20;

impl Machine<'_, '_> {
    /// The block that a pointer belongs to, live or dead.
    #[inline]
    pub(super) fn block_of(&mut self, pointer: Value, operation: Operation, length: u64) -> Result<BlockRef, End> {
        match pointer.block {
            Some(block) if pointer.marks == Marks::NONE => Ok(block),
            _ => self.block_of_doubtful(pointer, operation, length),
        }
    }

    #[cold]
    fn block_of_doubtful(&mut self, pointer: Value, operation: Operation, length: u64) -> Result<BlockRef, End> {
        self.rely_on(pointer.marks)?;
        self.observed.followed_null |= pointer.marks.any(Marks::HOSTS_NULL);
        let found = self.memory.block_around(pointer.number);
        let distance = sign_extend(pointer.number, self.program.pointer_bits).unsigned_abs();
        let kind = match pointer.block.filter(|&block| self.memory.block(block).kind != BlockKind::Disguise) {
            _ if pointer.marks.any(Marks::UNINITIALISED) => Kind::UninitializedPointer,
            Some(block) => return self.use_value(pointer, Use::Index).map(|()| block),
            None if pointer.marks.any(Marks::FAILED_ALLOCATION) => Kind::UncheckedAllocation,
            None => match found {
                // A fixed address has nothing to do with the block that this run happens to have there.
                Some(_) if pointer.block.is_none() && !pointer.marks.any(Marks::LAYOUT) => {
                    return Err(End::Inconclusive);
                }
                Some(block) => return self.rely_on(Marks::LAYOUT).and(self.pin(pointer)).map(|_| block),
                // In a real run it may well lie in a block.
                None if pointer.marks.any(Marks::LAYOUT) => return Err(End::Inconclusive),
                None if pointer.marks.any(Marks::GUESSED) => Kind::UninitializedPointer,
                None if pointer.is_from_null || distance < NULL_PAGE => Kind::NullDereference,
                // The target may have a device or a ROM there.
                None if self.image.property == Property::Default && operation != Operation::Free => {
                    return Err(End::Inconclusive);
                }
                None if distance < NULL_REACH => Kind::NullDereference,
                None => Kind::InvalidPointer,
            },
        };
        let is_bad_free = operation == Operation::Free && kind != Kind::UninitializedPointer;
        let kind = if is_bad_free { Kind::InvalidFree } else { kind };
        Err(self.fail(kind, None, Cause::Access { operation, address: pointer.number, length }))
    }

    /// The block and offset of a range that may be read or written. `length` is not zero.
    #[inline]
    pub(super) fn locate(
        &mut self,
        pointer: Value,
        length: Value,
        operation: Operation,
    ) -> Result<(BlockRef, u64), End> {
        if pointer.block.is_none()
            && let Some(block) = self.visit_device(pointer, length, operation)?
        {
            return Ok((block, 0));
        }
        let reference = self.block_of(pointer, operation, length.number)?;
        let block = self.memory.block(reference);
        let offset = pointer.number.wrapping_sub(block.address);
        let fits = length.number <= block.size && offset <= block.size - length.number;
        let is_symbolic = pointer.term.or(length.term).or(block.size_term).is_some();
        let kind = match block.kind {
            BlockKind::Heap | BlockKind::Library if !block.is_live => Kind::UseAfterFree,
            _ if !block.is_live => Kind::UseAfterScope,
            _ if block.read_only && operation == Operation::Write => Kind::WriteToConstant,
            _ if fits && !is_symbolic => return Ok((reference, offset)),
            // Code can be read, and a declaration need not tell the true size.
            BlockKind::Function(_) if operation == Operation::Read => return Err(End::Inconclusive),
            BlockKind::Global(id) if !fits && self.program.globals[id.index()].initial.is_none() => {
                return Err(End::Inconclusive);
            }
            _ => Kind::OutOfBounds,
        };
        if kind == Kind::OutOfBounds && self.decide_bounds(reference, pointer, length)? {
            return Ok((reference, offset));
        }
        Err(self.fail(
            kind,
            Some(reference),
            Cause::Access { operation, address: pointer.number, length: length.number },
        ))
    }

    #[cold]
    fn decide_bounds(&mut self, block: BlockRef, pointer: Value, length: Value) -> Result<bool, End> {
        let (bits, at_most) = (self.program.pointer_bits, Comparison::LessOrEqual { signed: false });
        let block = self.memory.block(block);
        let (start, size) = (Value::of(block.address), Value { term: block.size_term, ..Value::of(block.size) });
        let offset = self.binary(BinaryOp::Sub, Value { block: None, ..pointer }, start, bits);
        let room = self.binary(BinaryOp::Sub, size, length, bits);
        for (small, large) in [(length, size), (offset, room)] {
            let holds = self.compare(at_most, small, large, bits);
            if !self.decide(holds, Purpose::Check(Kind::OutOfBounds))? {
                return Ok(false);
            }
        }
        self.pin(offset).map(|_| true)
    }

    #[inline(always)]
    pub(super) fn load(&mut self, pointer: Value, scalar: Scalar) -> Result<Value, End> {
        let (block, offset) = self.locate(pointer, Value::of(scalar.bytes()), Operation::Read)?;
        let value = self.read_value(block, offset, scalar);
        if value.is_withheld() {
            self.observed.read_withheld = Some(block);
        }
        Ok(value)
    }

    #[inline(always)]
    pub(super) fn read_value(&mut self, block: BlockRef, offset: u64, scalar: Scalar) -> Value {
        if let Some(bytes) = self.memory.block(block).contents.slice(offset, scalar.bytes() as usize) {
            let (value, is_simple) = assemble(bytes);
            if is_simple {
                return Value { number: truncate(value.number, scalar.bits), ..value };
            }
        }
        self.read_pieces(block, offset, scalar)
    }

    /// Reads bytes that are blank, symbolic, on different pages, or parts of different pointers.
    fn read_pieces(&mut self, block: BlockRef, offset: u64, scalar: Scalar) -> Value {
        let length = scalar.bytes() as usize;
        let bytes = &mut gather(&self.memory.block(block).contents, offset, length)[..length];
        if bytes.iter().any(|byte| byte.marks.any(Marks::BLANK)) {
            let chosen = self.choose(Source::Uninitialised, Scalar { bits: 8 * length as u8, ..scalar });
            for (byte, fresh) in bytes.iter_mut().zip(split(chosen)).filter(|(byte, _)| byte.marks.any(Marks::BLANK)) {
                let fresh = Byte { unset: u8::MAX, ..fresh };
                *byte = if byte.alias == 0 { fresh } else { *self.aliases[byte.alias as usize].get_or_insert(fresh) };
            }
            self.memory.write(block, offset, bytes);
        }
        let (mut value, _) = assemble(bytes);
        if value.block.is_none() && bytes.iter().any(|byte| byte.block.is_some()) {
            // A pointer with some bytes overwritten still belongs to its block.
            let mut blocks = bytes.iter().filter_map(|byte| byte.block);
            let only = blocks.next().filter(|&first| blocks.all(|other| other == first));
            value.block = only.or_else(|| self.memory.disguise(bytes.iter().map(|byte| byte.block)));
            value.marks |= Marks::LAYOUT;
        }
        if let Some(trace) = self.trace.as_mut().filter(|_| bytes.iter().any(|byte| byte.term.is_some())) {
            value.term = trace.terms.concatenate(bytes);
        }
        self.resize(value, 8 * length as u8, scalar.bits)
    }

    #[inline]
    pub(super) fn write_value(&mut self, block: BlockRef, offset: u64, value: Value, length: u64) {
        self.memory.write(block, offset, &split(value)[..length as usize]);
    }
}

pub(super) fn gather(contents: &Contents, offset: u64, length: usize) -> [Byte; 8] {
    std::array::from_fn(|lane| if lane < length { contents.get(offset + lane as u64) } else { Byte::ZERO })
}

#[inline]
pub(super) fn split(value: Value) -> [Byte; 8] {
    let Value { number, block, term, marks, unset, .. } = value;
    std::array::from_fn(|lane| Byte {
        number: (number >> (8 * lane)) as u8,
        marks,
        lane: lane as u8,
        unset: (u64::from(unset) >> (8 * lane)) as u8,
        block,
        term,
        alias: 0,
    })
}

/// The value of up to eight bytes, without a term, and whether that is all there is to know of them.
#[inline]
pub(super) fn assemble(bytes: &[Byte]) -> (Value, bool) {
    let mut value = Value { block: bytes[0].block, ..Value::of(0) };
    let (mut is_uniform, mut is_symbolic) = (true, false);
    for byte in bytes.iter().rev() {
        value.number = value.number << 8 | u64::from(byte.number);
        value.marks |= byte.marks;
        value.unset = value.unset << 8 | u32::from(byte.unset);
        is_uniform &= byte.block == value.block;
        is_symbolic |= byte.term.is_some();
    }
    value.block = value.block.filter(|_| is_uniform);
    (value, is_uniform && !is_symbolic && !value.marks.any(Marks::BLANK))
}
