//! Checks the arguments of `printf` by reading the format as the program runs.
//!
//! This serves formats that are not constant at the call, as in a logging function around `vfprintf`. Where the text is
//! known, both interpreters follow it; where it is not, any conversion may come, and the prover raises an alarm.

use heapwise_ir::{Scalar, Stop};

use crate::models::body::Body;
use crate::models::value::{BYTE, INT, Operand, Value};

/// The address of the next argument of a `va_list`.
pub fn slots_of_va_list(body: &mut Body, index: usize) -> Value {
    /// x86-64's `gp_offset` once no argument is left in a register, which is how `va_start` is lowered.
    const REGISTERS_SPENT: i64 = 48;
    let list = body.pointer(index);
    if body.size_type.bits == 32 {
        return list;
    }
    let register_offset = body.load(&list, INT);
    body.when(register_offset.differs(REGISTERS_SPENT), |body| {
        body.stop(Stop::Unsupported("a `va_list` that `va_start` did not set up".into()));
    });
    body.load(&list.at(8), body.pointer_type)
}

pub fn check_arguments(body: &mut Body, format: &Value, slots: &Value) {
    let length = body.length(format);
    let reader = Reader {
        slots: slots.clone(),
        offset: body.local(body.size_type, 0),
        is_inside: body.local(Scalar::BOOL, 0),
        precision: body.local(body.size_type, NO_PRECISION),
        longs: body.local(BYTE, 0),
    };
    body.for_each_below(&length, |body, index| {
        let character = body.load(&format.at(index), BYTE);
        let is_inside = reader.is_inside.clone();
        let starts = |body: &mut Body| body.set(&is_inside, character.equals(i64::from(b'%')));
        body.either(is_inside.clone(), |body| reader.read(body, &character), starts);
    });
}

/// As a limit on a string's length, it limits nothing.
const NO_PRECISION: i64 = -1;

/// The variables of the model's loop.
struct Reader {
    slots: Value,
    offset: Value,
    /// Whether a conversion has begun.
    is_inside: Value,
    precision: Value,
    /// How many `l` the conversion has had.
    longs: Value,
}

impl Reader {
    /// One character of a conversion.
    fn read(&self, body: &mut Body, character: &Value) {
        let has_precision = self.precision.differs(NO_PRECISION);
        let on = |body: &mut Body, characters: &[u8], action: &dyn Fn(&mut Body)| {
            body.when(character.is_one_of(characters), action);
        };
        let is_known = character.is_one_of(b"-+ #'0123456789.*hljztqdiouxXcpaAeEfFgGs%m");
        let is_wide = character.is_one_of(b"sc").and(self.longs.differs(0));
        body.when(is_known.negated().or(is_wide), |body| {
            body.stop(Stop::Unsupported(
                "a format that is not a constant and may hold `%n` or a rare conversion".into(),
            ));
        });
        on(body, b".", &|body| body.set(&self.precision, 0));
        body.when(character.within(b'0', b'9').and(&has_precision), |body| {
            body.set(&self.precision, self.precision.times(10).plus(character.minus(i64::from(b'0'))));
        });
        on(body, b"*", &|body| {
            let amount = self.take(body, INT).sign_extended(body.size_type);
            body.when(has_precision.clone(), |body| body.set(&self.precision, amount));
        });
        on(body, b"l", &|body| body.advance(&self.longs));
        on(body, b"jq", &|body| body.set(&self.longs, 2));
        on(body, b"aAeEfFgG", &|body| self.skip(body, Scalar::int(64)));
        on(body, b"diouxXcp", &|body| {
            body.either(self.longs.above(1), |body| self.skip(body, Scalar::int(64)), |body| self.skip(body, INT));
        });
        on(body, b"s", &|body| {
            let string = self.take(body, body.pointer_type);
            body.either(
                has_precision.clone(),
                |body| drop(body.length_up_to(&string, Some(&self.precision))),
                |body| drop(body.length(&string)),
            );
        });
        on(body, b"diouxXcpaAeEfFgGs%m", &|body| {
            body.set(&self.is_inside, 0);
            body.set(&self.precision, NO_PRECISION);
            body.set(&self.longs, 0);
        });
    }

    fn take(&self, body: &mut Body, scalar: Scalar) -> Value {
        let value = body.load(&self.slots.at(&self.offset), scalar);
        self.skip(body, scalar);
        value
    }

    fn skip(&self, body: &mut Body, scalar: Scalar) {
        let bytes = (scalar.slot_bytes(body.size_type.bits) as i64).typed(body.size_type);
        body.set(&self.offset, self.offset.plus(bytes));
    }
}
