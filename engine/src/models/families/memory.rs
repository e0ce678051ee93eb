//! The `mem` functions.

use super::Standard;
use crate::models::body::Body;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "memcpy" | "memmove" => memmove,
        "memset" => memset,
        _ => return None,
    })
}

fn memmove(body: &mut Body) {
    let (destination, source, length) = (body.pointer(0), body.pointer(1), body.size(2));
    body.copy(&destination, &source, length);
    body.give(destination);
}

fn memset(body: &mut Body) {
    let (destination, byte, length) = (body.pointer(0), body.int(1), body.size(2));
    body.fill(&destination, byte, length);
    body.give(destination);
}
