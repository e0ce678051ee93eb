//! `glob` and `scandir`, which allocate a vector of names.

use heapwise_ir::{AllocKind, Reader, Scalar, Stop};

use super::descriptors::{check_path, fail_at_will};
use super::environment::any_length;
use super::{Standard, paths};
use crate::body::Body;
use crate::value::{BYTE, INT, Operand, Value};

const ALLOCATED: AllocKind = AllocKind::Heap { zeroed: false, may_fail: false };
/// `GLOB_DOOFFS`, `GLOB_APPEND` and `GLOB_ALTDIRFUNC`
const READS_ITS_STRUCT: i64 = 8 | 32 | 512;
/// `GLOB_NOCHECK` and `GLOB_NOMAGIC`
const MAY_KEEP_PATTERN: i64 = 16 | 2048;
const GLOB_NOMATCH: i64 = 3;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "glob" => glob,
        "globfree" => |body| {
            let (result, word) = (body.pointer(0), body.pointer_type);
            let (count, vector) =
                (body.load(&result, body.size_type), body.load(&result.at(word.bytes() as i64), word));
            body.when(vector.differs(0), |body| {
                body.for_each_below(&count, |body, index| {
                    let name = body.load(&vector.at(index.times(word.bytes() as i64)), word);
                    body.free(&name);
                });
                body.free(&vector);
                body.store(&result.at(word.bytes() as i64), word, 0);
            });
        },
        "scandir" => scan_directory,
        "alphasort" | "versionsort" => |body| {
            for index in 0..2 {
                let (place, offset) = (body.pointer(index), paths::name_offset(body));
                let entry = body.load(&place, body.pointer_type);
                body.length(&entry.at(offset));
            }
            body.give_unknown();
        },
        _ => return None,
    })
}

/// `count` blocks, each with a name after `header` bytes, and a null pointer.
fn vector_of_names(body: &mut Body, count: &Value, header: i64) -> Value {
    let width = body.pointer_type.bytes() as i64;
    let vector = body.allocate(count.plus(1).times(width), AllocKind::Heap { zeroed: true, may_fail: false });
    body.for_each_below(count, |body, index| {
        let end = any_length(body, "a name, less one").plus(header + 1);
        let block = body.allocate(end.plus(1), ALLOCATED);
        body.scramble(&block, &end);
        body.store(&block.at(end), BYTE, 0);
        body.store(&vector.at(index.times(width)), body.pointer_type, block);
    });
    vector
}

fn some_names(body: &mut Body, least: i64) -> Value {
    let more = body.choice(Scalar::int(24), format!("how many names `{}` finds, less {least}", body.call.name));
    body.local(body.size_type, more.typed(body.size_type).plus(least))
}

/// `glob_t` starts with the count, the vector and an offset.
fn glob(body: &mut Body) {
    let (pattern, flags, on_error, result) = (body.pointer(0), body.int(1), body.pointer(2), body.pointer(3));
    body.length(&pattern);
    body.when(flags.and(READS_ITS_STRUCT).differs(0).or(on_error.differs(0)), |body| {
        body.stop(Stop::Unsupported("a call of `glob` that appends, keeps room or calls back".into()));
    });
    let (word, width) = (body.pointer_type, body.pointer_type.bytes() as i64);
    body.scramble(&result, 4 * width);
    [0, 1, 2].into_iter().for_each(|member| body.store(&result.at(member * width), word, 0));
    let is_proof = body.is_read_by(Reader::Execution).negated();
    body.when(is_proof, |body| (1..=GLOB_NOMATCH).for_each(|code| body.give_if(Value::unknown(Scalar::BOOL), code)));
    let is_missing = body.choice(Scalar::BOOL, "whether nothing matches the pattern");
    body.give_if(is_missing.and(flags.and(MAY_KEEP_PATTERN).equals(0)), GLOB_NOMATCH);
    let count = some_names(body, 1);
    if !body.library.constant_string(&pattern).is_some_and(|text| text.contains(&b'*')) {
        body.when(count.above(1), Body::stop_confirming);
    }
    let vector = vector_of_names(body, &count, 0);
    body.store(&result, body.size_type, count);
    body.store(&result.at(width), word, vector);
    body.give(0);
}

fn scan_directory(body: &mut Body) {
    check_path(body, 0, -1);
    fail_at_will(body, -1);
    let (result, filter, order, word) = (body.pointer(1), body.pointer(2), body.pointer(3), body.pointer_type);
    let (count, header) = (some_names(body, 0), paths::name_offset(body));
    // Each callback sees some entries. How many the filter lets through is not followed.
    body.when(filter.differs(0).or(order.differs(0)), |body| {
        body.take_on_trust("the callbacks of `scandir` change nothing");
        let (sample, verdict) = (vector_of_names(body, &2.typed(body.size_type), header), body.temporary(INT));
        let places = [sample.clone(), sample.at(word.bytes() as i64)];
        let entries = places.clone().map(|place| body.load(&place, word));
        body.when(filter.differs(0), |body| {
            body.stop_confirming();
            body.invoke(&filter, &entries[..1], std::slice::from_ref(&verdict));
        });
        body.when(order.differs(0), |body| body.invoke(&order, &places, std::slice::from_ref(&verdict)));
        entries.iter().chain([&sample]).for_each(|block| body.free(block));
    });
    // Without a filter there are `.` and `..` at least.
    body.when(filter.equals(0).and(count.below(2)), Body::stop_confirming);
    body.when(count.equals(0), |body| {
        body.store(&result, word, 0);
        body.give(0);
    });
    let vector = vector_of_names(body, &count, header);
    body.store(&result, word, vector);
    body.give(count);
}
