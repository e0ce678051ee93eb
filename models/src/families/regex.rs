//! `<regex.h>`. A compiled pattern owns one heap block, which holds its flags. What matches is not computed.

use heapwise_ir::{AllocKind, Reader, Scalar};

use super::Standard;
use crate::body::Body;
use crate::value::{INT, Operand, Value};

const REG_NOSUB: i64 = 8;
const REG_NOMATCH: i64 = 1;
const REG_STARTEND: i64 = 4;
/// Two `int`s.
const MATCH_BYTES: i64 = 8;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "regcomp" => compile,
        "regexec" => execute,
        "regfree" => |body| {
            let (pattern, word) = (body.pointer(0), body.pointer_type);
            let block = body.load(&pattern, word);
            body.store(&pattern, word, 0);
            body.free(&block);
        },
        _ => return None,
    })
}

fn compile(body: &mut Body) {
    let (pattern, text, flags, word) = (body.pointer(0), body.pointer(1), body.int(2), body.pointer_type);
    body.length(&text);
    body.scramble(&pattern, 8 * word.bytes() as i64);
    body.store(&pattern, word, 0);
    let is_valid = body.library.constant_string(&text).is_some_and(|text| is_plainly_valid(&text));
    let is_proof = body.is_read_by(Reader::Execution).negated();
    body.when(is_proof.or(i64::from(!is_valid)), |body| {
        body.when(Value::unknown(Scalar::BOOL), |body| {
            let code = body.unknown_up_to(&16.typed(INT));
            body.give(code.plus(1));
        });
    });
    let block = body.allocate(INT.bytes() as i64, AllocKind::Heap { zeroed: false, may_fail: false });
    body.store(&block, INT, flags);
    body.store(&pattern, word, block);
    body.give(0);
}

/// Whether a pattern compiles in either syntax, as far as a simple look can tell.
fn is_plainly_valid(mut text: &[u8]) -> bool {
    let (mut depth, mut follows_atom) = (0, false);
    while let [first, rest @ ..] = text {
        text = rest;
        match first {
            b'*' | b'+' | b'?' if !follows_atom => return false,
            b'(' => depth += 1,
            b')' if depth > 0 => depth -= 1,
            b')' | b'{' | b'}' => return false,
            b'\\' if rest.first().is_some_and(|next| b".*[]^$\\".contains(next)) => text = &rest[1..],
            b'\\' => return false,
            b'[' => {
                let Some(end) = rest.iter().position(|next| *next == b']') else { return false };
                let set = rest[..end].strip_prefix(b"^").unwrap_or(&rest[..end]);
                let is_in_order =
                    set.windows(3).all(|range| range[1] != b'-' || (range[0] <= range[2] && range[0] != b'-'));
                if set.is_empty() || set.contains(&b'[') || !is_in_order {
                    return false;
                }
                text = &rest[end + 1..];
            }
            _ => {}
        }
        follows_atom = !b"(|^$*+?".contains(first);
    }
    depth == 0
}

fn execute(body: &mut Body) {
    let (pattern, text, count, matches) = (body.pointer(0), body.pointer(1), body.size(2), body.pointer(3));
    let extra = body.int(4);
    body.when(extra.and(REG_STARTEND).differs(0), |body| {
        body.stop(heapwise_ir::Stop::Unsupported("`REG_STARTEND`".into()))
    });
    let block = body.load(&pattern, body.pointer_type);
    let (flags, length) = (body.load(&block, INT), body.length(&text));
    let reports = count.differs(0).and(flags.and(REG_NOSUB).equals(0));
    let is_execution = body.is_read_by(Reader::Execution);
    body.when(is_execution, |body| {
        body.when(reports.clone(), |body| {
            // Only a match writes, so only a proof may take too short an array for a fault.
            body.when(count.above(1), Body::stop_confirming);
            body.scramble(&matches, MATCH_BYTES);
        });
        body.give_unknown();
    });
    body.give_if(Value::unknown(Scalar::BOOL), REG_NOMATCH);
    body.when(reports, |body| {
        body.take_on_trust("a text that `regexec` searches is shorter than 2 GiB");
        body.assume(length.at_most(i64::from(i32::MAX)));
        body.for_each_below(&count, |body, index| {
            let (place, end) = (matches.at(index.times(MATCH_BYTES)), body.unknown_up_to(&length));
            let start = body.unknown_up_to(&end);
            body.when(index.differs(0), |body| {
                body.when(Value::unknown(Scalar::BOOL), |body| {
                    [&start, &end].into_iter().for_each(|it| body.set(it, -1))
                });
            });
            body.store(&place, INT, start);
            body.store(&place.at(4), INT, end);
        });
    });
    body.give(0);
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_pattern_in_doubt_is_not_taken_for_valid() {
        for (pattern, is_valid) in
            [("^(a|b)+[0-9]*\\.c$", true), ("(a", false), ("[z-a]", false), ("*a", false), ("a{2", false)]
        {
            assert_eq!(super::is_plainly_valid(pattern.as_bytes()), is_valid, "{pattern}");
        }
    }
}
