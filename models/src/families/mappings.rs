//! `mmap`. A mapping is memory of the library, so one that is never unmapped is no leak.

use heapwise_ir::{AllocKind, Primitive, Scalar, Stop};

use super::descriptors::fail_at_will;
use super::{Standard, errno};
use crate::body::Body;
use crate::value::{Operand, Value};

const PAGE: i64 = Primitive::PAGE_BYTES as i64;
const PROT_READ: i64 = 1;
const PROT_WRITE: i64 = 2;
const MAP_SHARED: i64 = 1;
const MAP_FIXED: i64 = 0x10;
const MAP_ANONYMOUS: i64 = 0x20;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "mmap" => map,
        "munmap" => |body| {
            let (address, length) = (body.pointer(0), body.size(1));
            body.when(length.equals(0), |body| errno::fail(body, -1));
            body.primitive(Primitive::Unmap, &[&address, &length]);
            body.give(0);
        },
        _ => return None,
    })
}

fn map(body: &mut Body) {
    let (length, protection, flags) = (body.size(1), body.int(2), body.int(3));
    let refuse = |body: &mut Body, what: &str| body.stop(Stop::Unsupported(format!("a mapping {what}")));
    body.when(flags.and(MAP_FIXED).differs(0), |body| refuse(body, "at a fixed address"));
    body.when(protection.and(PROT_READ | PROT_WRITE).equals(0), |body| refuse(body, "that cannot be read"));
    let largest = Value::constant(u64::MAX >> (66 - body.size_type.bits), body.size_type);
    body.when(length.equals(0).or(length.above(largest)), |body| errno::fail(body, -1));
    fail_at_will(body, -1);
    body.take_on_trust("pages have 4096 bytes");
    body.when(flags.and(MAP_SHARED).differs(0), |body| body.take_on_trust("no other process changes a shared mapping"));
    let size = body.local(body.size_type, length.plus(PAGE - 1).over(PAGE).times(PAGE));
    if length.as_constant().is_none() {
        // Always true, but beyond the numeric domains.
        body.assume(length.at_most(&size));
        body.assume(size.below(length.plus(PAGE)));
    }
    let mapping = body.allocate(&size, AllocKind::Library);
    body.when(flags.and(MAP_ANONYMOUS).equals(0), |body| {
        body.take_on_trust("a file is as long as its mapping");
        body.scramble(&mapping, &size);
    });
    body.primitive(Primitive::Align, &[&mapping, &PAGE.typed(Scalar::int(32))]);
    body.when(protection.and(PROT_WRITE).equals(0), |body| body.primitive(Primitive::Seal, &[&mapping]));
    body.give(mapping);
}
