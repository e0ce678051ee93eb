//! The names behind newlib's macros for characters and for the standard streams.

use heapwise_ir::Expr;

use super::Standard;
use super::stream_state::{STANDARD, initial_stream};
use crate::library::Library;
use crate::value::{BYTE, Operand, Value};

/// The table starts with an entry for `EOF`.
const TABLE_BYTES: u64 = 257;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "__locale_ctype_ptr" => |body| {
            let table = body.library.global("classes of characters", TABLE_BYTES, true, classes);
            body.give(table);
        },
        "__getreent" => |body| {
            let state = reentrant_state(body.library);
            body.give(state);
        },
        _ => return None,
    })
}

pub fn define_variables(library: &mut Library) {
    if let Some(table) = library.declared("_ctype_") {
        library.define(table, classes());
        let table = &mut library.program.globals[table.index()];
        (table.size, table.read_only) = (TABLE_BYTES, true);
    }
    if let Some(pointer) = library.declared("_impure_ptr") {
        let state = reentrant_state(library);
        library.define(pointer, vec![(0, state.expr)]);
    }
}

fn classes() -> Vec<(u64, Expr)> {
    let bits = |character: u8| {
        let tests = [
            character.is_ascii_uppercase(),
            character.is_ascii_lowercase(),
            character.is_ascii_digit(),
            matches!(character, b'\t'..=b'\r' | b' '),
            character.is_ascii_punctuation(),
            character.is_ascii_control(),
            character.is_ascii_hexdigit() && !character.is_ascii_digit(),
            character == b' ',
        ];
        tests.into_iter().rev().fold(0, |bits, is_in_class| bits << 1 | i64::from(is_in_class))
    };
    (0..128).map(|character| (u64::from(character) + 1, bits(character).typed(BYTE).expr)).collect()
}

/// The start of `struct _reent`: `errno`, and the three streams.
fn reentrant_state(library: &mut Library) -> Value {
    let width = u64::from(library.program.pointer_bits / 8);
    let streams = STANDARD.map(|name| initial_stream(library, name).expr);
    library.global("reentrant state", 4 * width, true, || (1..).map(|member| member * width).zip(streams).collect())
}
