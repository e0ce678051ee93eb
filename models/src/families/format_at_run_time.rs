//! Checks the arguments of `printf` by reading the format as the program runs.
//!
//! This serves formats that are not constant at the call, as in a logging function around `vfprintf`. Where the text is
//! known, both interpreters follow it; where it is not, any conversion may come, and the prover raises an alarm.

use heapwise_ir::{Scalar, Stop};

use super::variadic::Arguments;
use crate::body::Body;
use crate::value::{BYTE, INT, Operand, Value};

/// No output of a format is longer than an `int` can count, if its length and those of its pieces are below these.
const LONG_FORMAT: i64 = 1 << 10;
const LONG_PIECE: i64 = 1 << 20;

/// What reading a format shows of the output.
pub struct Extent {
    /// Unknown unless each conversion is a plain `%s`, `%c` or `%%`.
    pub length: Value,
    /// Whether the true length may be more than an `int` can hold.
    pub may_be_too_long: Value,
}

/// A `destination` must not be among what is printed.
pub fn check_arguments(body: &mut Body, format: &Value, arguments: Arguments, destination: Option<&Value>) -> Extent {
    let length = body.length(format);
    let reader = Reader {
        arguments,
        destination: destination.cloned(),
        is_inside: body.local(Scalar::BOOL, 0),
        is_long: body.local(Scalar::BOOL, length.above(LONG_FORMAT)),
        is_plain: body.local(Scalar::BOOL, 1),
        printed: body.local(body.size_type, 0),
        precision: body.local(body.size_type, NO_PRECISION),
        digits: body.local(BYTE, 0),
        longs: body.local(BYTE, 0),
    };
    body.for_each_below(&length, |body, index| {
        let character = body.load(&format.at(index), BYTE);
        let is_inside = reader.is_inside.clone();
        let starts = |body: &mut Body| {
            body.set(&is_inside, character.equals(i64::from(b'%')));
            body.set(&reader.printed, reader.printed.plus(is_inside.negated()));
        };
        body.either(is_inside.clone(), |body| reader.read(body, &character), starts);
    });
    reader.arguments.finish(body);
    let (printed, may_be_too_long) = (reader.printed, reader.is_long);
    body.when(reader.is_plain.negated(), |body| body.set(&printed, Value::unknown(Scalar::int(31))));
    Extent { length: printed, may_be_too_long }
}

/// As a limit on a string's length, it limits nothing.
const NO_PRECISION: i64 = -1;

/// The variables of the model's loop.
struct Reader {
    arguments: Arguments,
    destination: Option<Value>,
    /// Whether a conversion has begun.
    is_inside: Value,
    is_long: Value,
    /// Whether `printed` is the length of the output so far.
    is_plain: Value,
    printed: Value,
    precision: Value,
    /// How many digits the width and the precision have had.
    digits: Value,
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
        body.when(character.is_one_of(b"sc%").negated(), |body| body.set(&self.is_plain, 0));
        on(body, b"c%", &|body| body.advance(&self.printed));
        on(body, b".", &|body| body.set(&self.precision, 0));
        body.when(character.within(b'0', b'9'), |body| {
            body.when(has_precision.clone(), |body| {
                body.set(&self.precision, self.precision.times(10).plus(character.minus(i64::from(b'0'))));
            });
            body.either(self.digits.below(6), |body| body.advance(&self.digits), |body| body.set(&self.is_long, 1));
        });
        on(body, b"*", &|body| {
            let amount = self.arguments.take(body, INT).sign_extended(body.size_type);
            body.when(has_precision.clone(), |body| body.set(&self.precision, &amount));
            self.note_piece(body, &amount.magnitude());
        });
        on(body, b"l", &|body| body.advance(&self.longs));
        on(body, b"jq", &|body| body.set(&self.longs, 2));
        on(body, b"aAeEfFgG", &|body| self.arguments.skip_double(body));
        on(body, b"diouxXcp", &|body| {
            let skip = |body: &mut Body, scalar| drop(self.arguments.take(body, scalar));
            body.either(self.longs.above(1), |body| skip(body, Scalar::int(64)), |body| skip(body, INT));
        });
        on(body, b"s", &|body| {
            let string = self.arguments.take(body, body.pointer_type);
            let measure = |body: &mut Body, limit| {
                let length = body.length_up_to(&string, limit);
                self.note_piece(body, &length);
                body.set(&self.printed, self.printed.plus(&length));
                if let Some(destination) = &self.destination {
                    // How much is written is not known, but the first byte is.
                    body.check_disjoint([destination, &1.typed(body.size_type)], [&string, &length], false);
                }
            };
            body.either(has_precision.clone(), |body| measure(body, Some(&self.precision)), |body| measure(body, None));
        });
        on(body, b"diouxXcpaAeEfFgGs%m", &|body| {
            body.set(&self.is_inside, 0);
            body.set(&self.precision, NO_PRECISION);
            body.set(&self.digits, 0);
            body.set(&self.longs, 0);
        });
    }

    /// Without a branch, since an execution may not know the length.
    fn note_piece(&self, body: &mut Body, length: &Value) {
        body.set(&self.is_long, self.is_long.or(length.above(LONG_PIECE)));
    }
}
