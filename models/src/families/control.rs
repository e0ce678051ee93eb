//! Calls whose arguments depend on a request, and those on several descriptors or buffers at once.

use heapwise_ir::Stop;

use super::descriptors::{check_descriptor, fail_at_will, give_descriptor};
use super::{Standard, errno};
use crate::body::Body;
use crate::effects::record_size;
use crate::value::Operand;

/// Linux's requests to terminals and sockets that take a pointer: whether each writes, and how many bytes.
const REQUESTS: [(u64, bool, i64); 8] = [
    (0x5401, true, 36),  // TCGETS
    (0x5402, false, 36), // TCSETS
    (0x540f, true, 4),   // TIOCGPGRP
    (0x5410, false, 4),  // TIOCSPGRP
    (0x5413, true, 8),   // TIOCGWINSZ
    (0x5414, false, 8),  // TIOCSWINSZ
    (0x541b, true, 4),   // FIONREAD
    (0x5421, false, 4),  // FIONBIO
];

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "fcntl" => fcntl,
        "ioctl" => ioctl,
        "select" | "pselect" => |body| {
            let (count, width) = (body.int(0), body.size_type.bytes() as i64);
            body.when(count.signed_below(0), |body| errno::fail(body, -1));
            let bytes = count.typed(body.size_type).plus(8 * width - 1).over(8 * width).times(width);
            for (index, bytes) in [(1, &bytes), (2, &bytes), (3, &bytes), (4, &(2 * width).typed(body.size_type))] {
                let (output, is_constant) = (body.pointer(index), index == 4 && body.call.name == "pselect");
                body.when(output.differs(0), |body| {
                    if is_constant { body.check_readable(&output, bytes) } else { body.scramble(&output, bytes) }
                });
            }
            errno::clobber(body);
            body.give_unknown();
        },
        "readv" | "writev" | "preadv" | "pwritev" => transfer_pieces,
        "__fdelt_chk" | "__fdelt_warn" => |body| {
            let descriptor = body.size(0);
            body.when(descriptor.below(1024).negated(), |body| body.stop(Stop::Abort));
            body.give(descriptor.over(i64::from(body.size_type.bits)));
        },
        _ => return None,
    })
}

fn refuse(body: &mut Body) {
    body.stop(Stop::Unsupported(format!("a call of `{}` with this request", body.call.name)));
}

fn fcntl(body: &mut Body) {
    check_descriptor(body, -1);
    match body.int(1).as_constant() {
        // `F_DUPFD` and `F_DUPFD_CLOEXEC`, whose results are not the lowest that are free.
        Some(0 | 1030) => {
            fail_at_will(body, -1);
            body.stop_confirming();
            return give_descriptor(body);
        }
        // Those for flags, owners, signals, leases, pipes and seals take a number.
        Some(1..=4 | 8..=11 | 1024..=1026 | 1031..=1034) => {}
        Some(request @ (5..=7 | 12..=14 | 36..=38)) => {
            let (lock, size) = (body.pointer(2), record_size(body, "flock"));
            if matches!(request, 5 | 12 | 36) { body.scramble(&lock, size) } else { body.check_readable(&lock, size) }
        }
        _ => refuse(body),
    }
    errno::clobber(body);
    body.give_unknown();
}

fn ioctl(body: &mut Body) {
    let Some(request) = body.int(1).as_constant() else { return refuse(body) };
    // Newer requests hold their direction and size.
    let encoded = (request >> 30 != 0).then_some((request >> 31 == 1, (request >> 16 & 0x3fff) as i64));
    let known = REQUESTS.iter().find(|known| known.0 == request).map(|known| (known.1, known.2));
    let Some((writes, bytes)) = known.or(encoded) else { return refuse(body) };
    if known.is_none() {
        body.take_on_trust("a request of `ioctl` touches just the bytes that its number says");
    }
    let (data, bytes) = (body.argument(2, body.pointer_type), bytes.typed(body.size_type));
    check_descriptor(body, -1);
    fail_at_will(body, -1);
    if known.is_none() {
        // Some take a plain number.
        body.stop_confirming();
    }
    if writes {
        body.scramble(&data, bytes)
    } else {
        body.check_readable(&data, bytes)
    }
    if known.is_some() { body.give(0) } else { body.give_unknown() }
}

/// Each piece is an address and a length.
fn transfer_pieces(body: &mut Body) {
    let (pieces, count, word) = (body.pointer(1), body.int(2), body.pointer_type);
    check_descriptor(body, -1);
    body.when(count.above(1024), |body| errno::fail(body, -1));
    fail_at_will(body, -1);
    let (total, width) = (body.local(body.size_type, 0), word.bytes() as i64);
    body.for_each_below(&count.typed(body.size_type), |body, index| {
        let piece = pieces.at(index.times(2 * width));
        let (start, length) = (body.load(&piece, word), body.load(&piece.at(width), body.size_type));
        if body.call.name.contains("read") {
            body.spoil(&start, &length)
        } else {
            body.check_readable(&start, &length)
        }
        body.set(&total, total.plus(length));
    });
    let count = body.choice_up_to(&total, format!("how many bytes `{}` moves", body.call.name));
    body.give(count);
}
