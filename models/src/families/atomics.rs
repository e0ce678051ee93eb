//! What the compiler calls for atomic objects that no instruction can handle. With one thread, these are plain copies.

use super::Standard;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "__atomic_load" => |body| {
            let (size, object, result) = (body.size(0), body.pointer(1), body.pointer(2));
            body.copy(&result, &object, size);
        },
        "__atomic_store" => |body| {
            let (size, object, value) = (body.size(0), body.pointer(1), body.pointer(2));
            body.copy(&object, &value, size);
        },
        "__atomic_exchange" => |body| {
            let (size, object, value, result) = (body.size(0), body.pointer(1), body.pointer(2), body.pointer(3));
            // The new value and the result may be one object.
            let old = body.allocate(&size, heapwise_ir::AllocKind::Stack { ty: None });
            body.copy(&old, &object, &size);
            body.copy(&object, &value, &size);
            body.copy(&result, &old, size);
            body.end_lifetime(&old);
        },
        "__atomic_compare_exchange" => |body| {
            let (size, object, expected, desired) = (body.size(0), body.pointer(1), body.pointer(2), body.pointer(3));
            let order = body.compare_bytes(&object, &expected, &size);
            body.when(order.differs(0), |body| {
                body.copy(&expected, &object, &size);
                body.give(0);
            });
            body.copy(&object, &desired, size);
            body.give(1);
        },
        "__atomic_is_lock_free" => |body| body.give_unknown(),
        _ => return None,
    })
}
