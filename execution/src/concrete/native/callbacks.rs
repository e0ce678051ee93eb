//! The callbacks of a generated client.

use heapwise_client::Behaviour;
use heapwise_ir::{AllocKind, truncate};

use super::{Call, negative};
use crate::concrete::{End, Machine, Value};

impl Machine<'_, '_> {
    pub(super) fn call_back(&mut self, behaviour: &Behaviour, call: &Call) -> Result<Value, End> {
        let may_fail = self.image.allocation_may_fail;
        Ok(match *behaviour {
            Behaviour::Allocate { size, count } => {
                let count_or_one = count.map_or(Ok(1), |count| self.unsigned(call, count))?;
                let bytes = self.unsigned(call, size)?.checked_mul(count_or_one);
                match bytes.filter(|&bytes| bytes == truncate(bytes, self.program.pointer_bits)) {
                    Some(bytes) => {
                        self.allocate(Value::of(bytes), AllocKind::Heap { zeroed: count.is_some(), may_fail })?
                    }
                    None => Value::of(0),
                }
            }
            Behaviour::Reallocate { block, size } if self.unsigned(call, size)? == 0 => {
                self.free_for_caller(call.value(block)).map(|()| Value::of(0))?
            }
            Behaviour::Reallocate { block, size } => self.reallocate(call.value(block), call.value(size), may_fail)?,
            Behaviour::Free { block } => self.free_for_caller(call.value(block)).map(|()| Value::UNKNOWN)?,
            Behaviour::Order(left, right) => match distance(call.value(left), call.value(right)) {
                Some(distance) => negative(distance.signum()),
                None => Value::UNKNOWN,
            },
            Behaviour::Equal(left, right) => {
                Value::of(u64::from(self.unsigned(call, left)? == self.unsigned(call, right)?))
            }
            // The host's tokens lie in a block that is not live, so that the library cannot follow one unseen.
            Behaviour::Hash { token, modulus } => match self.target(call.value(token)) {
                Some((block, offset)) if !self.block(block).is_live => Value::of(offset as u64 % modulus),
                _ => Value::UNKNOWN,
            },
            Behaviour::Echo(index) => call.value(index),
            Behaviour::Read { buffer, size, count } => {
                let (size, count) = match count {
                    Some(count) => (self.unsigned(call, size)?, self.unsigned(call, count)?),
                    None => (1, self.unsigned(call, size)?),
                };
                let file = self.standard_input()?;
                self.read_items(file, call.value(buffer), size, count)?
            }
            Behaviour::ReadLine { buffer, size } => {
                let (file, size) = (self.standard_input()?, self.signed(call, size)?);
                self.read_line(file, call.value(buffer), size)?
            }
            Behaviour::Answer { value, ref clears } => {
                for &(index, bytes) in clears {
                    if self.unsigned(call, index)? != 0 {
                        self.store(call.value(index), Value::of(0), bytes.min(8))?;
                    }
                }
                negative(value)
            }
            Behaviour::Unknown => Value::UNKNOWN,
        })
    }

    fn free_for_caller(&mut self, pointer: Value) -> Result<(), End> {
        self.last_operand = pointer;
        self.free(pointer)
    }

    pub(super) fn reallocate(&mut self, old: Value, size: Value, may_fail: bool) -> Result<Value, End> {
        let kind = AllocKind::Heap { zeroed: false, may_fail };
        if self.pin(old)? == 0 {
            return self.allocate(size, kind);
        }
        let block = self.freeable_block(old)?;
        let kept = self.block(block).size.min(self.pin(size)?);
        let new = if size.number == 0 { Value::of(0) } else { self.allocate(size, kind)? };
        if let Some(destination) = new.block {
            self.spend(kept / 8)?;
            let bytes: Vec<_> = (0..kept).map(|offset| self.block(block).contents.get(offset)).collect();
            self.memory.write(destination, 0, &bytes);
        }
        if new.block.is_some() || size.number == 0 {
            self.free_for_caller(old)?;
        }
        Ok(new)
    }
}

/// How far `left` lies after `right`, if that is the same in every real run.
fn distance(left: Value, right: Value) -> Option<i64> {
    let is_known = !left.is_unknown() && !right.is_unknown() && !left.is_uninitialised() && !right.is_uninitialised();
    let is_fixed = left.block == right.block || left.number == 0 || right.number == 0;
    (is_known && is_fixed).then(|| left.number.wrapping_sub(right.number) as i64)
}
