//! Addresses of sockets, whose sizes go by pointer, and the lists of `getaddrinfo`.

use heapwise_ir::{AllocKind, Scalar};

use super::Standard;
use super::descriptors::{check_descriptor, fail_at_will, give_descriptor};
use crate::body::Body;
use crate::value::{INT, Operand, Value};

/// Of `sockaddr_in` and `sockaddr_in6`.
const ADDRESS_SIZES: [i64; 2] = [16, 28];
const AF_INET: i64 = 2;
const AF_INET6: i64 = 10;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "accept" | "accept4" => |body| {
            check_descriptor(body, -1);
            fail_at_will(body, -1);
            write_sized(body, 1);
            give_descriptor(body);
        },
        "getsockname" | "getpeername" => |body| query(body, 1),
        "getsockopt" => |body| query(body, 3),
        "recvfrom" => |body| {
            let (buffer, size) = (body.pointer(1), body.size(2));
            check_descriptor(body, -1);
            fail_at_will(body, -1);
            body.spoil(&buffer, &size);
            write_sized(body, 4);
            let count = body.choice_up_to(&size, "how many bytes `recvfrom` gets");
            body.vouch_for(&buffer, &count);
            body.give(count);
        },
        "inet_pton" => |body| {
            let (family, text, output) = (body.int(0), body.pointer(1), body.pointer(2));
            body.length(&text);
            body.either(family.equals(AF_INET), |body| body.scramble(&output, 4), |body| body.scramble(&output, 16));
            body.give_unknown();
        },
        "getaddrinfo" => look_up,
        "freeaddrinfo" => |body| {
            let entry = body.pointer(0);
            let entry = body.local(body.pointer_type, entry);
            body.repeat_while(&[entry.differs(0)], |body| {
                let next = body.load(&pointer_member(body, &entry, 2), body.pointer_type);
                let address = body.load(&pointer_member(body, &entry, 0), body.pointer_type);
                body.free(&address);
                body.free(&entry);
                body.set(&entry, next);
            });
        },
        _ => return None,
    })
}

fn query(body: &mut Body, index: usize) {
    check_descriptor(body, -1);
    fail_at_will(body, -1);
    write_sized(body, index);
    body.give(0);
}

/// An output, and after it a pointer to its size, which comes back as the size that it would have taken.
fn write_sized(body: &mut Body, index: usize) {
    let (output, size) = (body.pointer(index), body.pointer(index + 1));
    body.when(output.differs(0), |body| {
        let bytes = body.load(&size, INT);
        body.scramble(&output, bytes);
        body.scramble(&size, 4);
    });
}

/// `ai_addr`, `ai_canonname` or `ai_next`, which follow five `int`s.
fn pointer_member(body: &Body, entry: &Value, place: i64) -> Value {
    let width = body.pointer_type.bytes() as i64;
    entry.at((20 + width - 1) / width * width + place * width)
}

fn look_up(body: &mut Body) {
    let ([host, service, hints, result], word) = ([0, 1, 2, 3].map(|index| body.pointer(index)), body.pointer_type);
    let size = if word.bits == 64 { 48 } else { 32 };
    [host, service].iter().for_each(|name| body.when(name.differs(0), |body| _ = body.length(name)));
    body.when(hints.differs(0), |body| body.check_readable(&hints, 16));
    let fails = body.fails();
    body.when(fails, |body| {
        let code = body.unknown_up_to(&0xffff.typed(INT));
        body.give((-1).typed(INT).minus(code));
    });
    let (list, goes_on) = (body.local(word, 0), body.local(Scalar::BOOL, 1));
    body.repeat_while(std::slice::from_ref(&goes_on), |body| {
        let kind = AllocKind::Heap { zeroed: false, may_fail: false };
        let (entry, is_long) = (body.allocate(size, kind), body.choice(Scalar::BOOL, "whether an address is IPv6"));
        body.scramble(&entry, size);
        let describe = |body: &mut Body, family: i64, bytes: i64| {
            let address = body.allocate(bytes, kind);
            body.scramble(&address, bytes);
            body.store(&entry.at(4), INT, family);
            body.store(&entry.at(16), INT, bytes);
            body.store(&pointer_member(body, &entry, 0), word, address);
        };
        // The hints may ask for one family, so a run knows neither which it is nor how many there are.
        body.when(hints.differs(0), Body::stop_confirming);
        body.either(
            is_long,
            |body| describe(body, AF_INET6, ADDRESS_SIZES[1]),
            |body| describe(body, AF_INET, ADDRESS_SIZES[0]),
        );
        body.store(&pointer_member(body, &entry, 2), word, &list);
        body.set(&list, entry);
        let more = body.choice(Scalar::BOOL, "whether there is another address");
        body.set(&goes_on, more);
    });
    body.store(&result, word, list);
    body.give(0);
}
