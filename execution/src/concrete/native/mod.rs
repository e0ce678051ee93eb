//! Functions that the interpreter computes itself, for runs that a host drives.
//!
//! A model must serve proofs too, so it leaves the text of a number and the contents of a file unknown, and a run that
//! depends on them shows nothing. These do what glibc does in the "C" locale, on files that the host provides.

mod callbacks;
mod files;
mod numbers;
mod printing;

use heapwise_client::Behaviour;
use heapwise_ir::{Expr, Scalar, VarId, sign_extend, truncate};
use heapwise_models::variant_of;

pub(super) use self::files::OpenFile;
use super::{BlockRef, End, Machine, Operation, Value};

/// Computes the result of a call.
type Routine = for<'p> fn(&mut Machine<'p, '_>, &Call<'p>) -> Result<Value, End>;

#[derive(Clone)]
pub enum Native {
    /// With the places of the arguments that a fortified variant inserts.
    Library(Routine, &'static [usize]),
    Callback(Behaviour),
}

impl Native {
    pub fn named(name: &str) -> Option<Native> {
        let families = [files::find, numbers::find, printing::find];
        let (original, skipped) = variant_of(name);
        families.iter().find_map(|find| find(original)).map(|routine| Native::Library(routine, skipped))
    }
}

pub struct Call<'p> {
    name: &'p str,
    arguments: Vec<Argument<'p>>,
}

#[derive(Clone, Copy)]
struct Argument<'p> {
    value: Value,
    bits: u8,
    expr: &'p Expr,
}

impl Call<'_> {
    /// A missing argument is unknown.
    fn value(&self, index: usize) -> Value {
        self.arguments.get(index).map_or(Value::UNKNOWN, |argument| argument.value)
    }
}

impl<'p> Machine<'p, '_> {
    pub(super) fn call_native(
        &mut self,
        native: &Native,
        name: &'p str,
        results: &'p [VarId],
        operands: &'p [Expr],
        values: &[(Value, u8)],
    ) -> Result<(), End> {
        let skipped = if let Native::Library(_, skipped) = native { *skipped } else { &[] };
        let given = operands.iter().zip(values).enumerate().filter(|(index, _)| !skipped.contains(index));
        let arguments = given.map(|(_, (expr, &(value, bits)))| Argument { value, bits, expr }).collect();
        let call = Call { name: variant_of(name).0, arguments };
        self.spend(4)?;
        let result = match native {
            Native::Library(routine, _) => routine(self, &call)?,
            Native::Callback(behaviour) => self.call_back(behaviour, &call)?,
        };
        for &variable in results {
            let number = truncate(result.number, self.scalar_of(variable).bits);
            self.set(variable, if results.len() == 1 { Value { number, ..result } } else { Value::UNKNOWN });
        }
        Ok(())
    }

    fn unsigned(&mut self, call: &Call, index: usize) -> Result<u64, End> {
        self.pin(call.value(index))
    }

    fn signed(&mut self, call: &Call, index: usize) -> Result<i64, End> {
        Ok(sign_extend(self.unsigned(call, index)?, call.arguments[index].bits))
    }

    fn byte_at(&mut self, start: Value, index: usize) -> Result<u8, End> {
        self.spend(1)?;
        let pointer = self.advanced(start, index as u64);
        let byte = self.load(pointer, Scalar::int(8))?;
        self.rely_on(byte.marks).map(|()| byte.number as u8)
    }

    /// The bytes before the terminator, or the first `limit`.
    fn string(&mut self, start: Value, limit: usize) -> Result<Vec<u8>, End> {
        let mut text = vec![];
        while text.len() < limit {
            match self.byte_at(start, text.len())? {
                0 => break,
                byte => text.push(byte),
            }
        }
        Ok(text)
    }

    fn store(&mut self, pointer: Value, value: Value, length: u64) -> Result<(), End> {
        let (block, offset) = self.locate(pointer, Value::of(length), Operation::Write)?;
        self.write_value(block, offset, value, length);
        Ok(())
    }

    fn store_bytes(&mut self, start: Value, bytes: &[Value]) -> Result<(), End> {
        if !bytes.is_empty() {
            self.spend(bytes.len() as u64 / 2)?;
            let (block, offset) = self.locate(start, Value::of(bytes.len() as u64), Operation::Write)?;
            (offset..).zip(bytes).for_each(|(offset, byte)| self.write_value(block, offset, *byte, 1));
        }
        Ok(())
    }

    /// One of the variables that the models keep, if any of them uses it.
    fn library_variable(&self, name: &str) -> Option<BlockRef> {
        let is_wanted = |global: &heapwise_ir::Global| global.name.strip_prefix("libc ") == Some(name);
        self.program.globals.iter().rposition(is_wanted).map(BlockRef::at)
    }

    fn set_errno(&mut self, value: Value) {
        if let Some(errno) = self.library_variable("errno") {
            self.write_value(errno, 0, value, 4);
        }
    }
}

fn negative(number: i64) -> Value {
    Value::of(number as u64)
}
