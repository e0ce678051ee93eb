//! `malloc` and its kin.

use heapwise_ir::{AllocKind, Primitive, Scalar};
use heapwise_options::Options;

use super::{Standard, errno};
use crate::Model;
use crate::body::Body;
use crate::value::{Operand, Value};

const EINVAL: i64 = 22;
const ENOMEM: i64 = 12;

pub fn find(name: &str) -> Option<Standard> {
    Some(match name {
        "malloc" | "valloc" => |body| malloc(body, 0),
        "calloc" => calloc,
        "realloc" => |body| {
            let (old, size) = (body.pointer(0), body.size(1));
            reallocate(body, &old, &size);
        },
        "reallocarray" => |body| {
            let (old, size) = (body.pointer(0), array_size(body, 1));
            reallocate(body, &old, &size);
        },
        "aligned_alloc" | "memalign" => aligned_alloc,
        "posix_memalign" => posix_memalign,
        "free" | "cfree" => |body| free(body, 0),
        "malloc_usable_size" => |body| {
            let block = body.pointer(0);
            body.give_if(block.equals(0), 0);
            body.take_on_trust("`malloc_usable_size` gives just the size that was asked for");
            let size = body.block_size(&block);
            body.give(size);
        },
        "alloca" => alloca,
        _ => return None,
    })
}

/// The model of a function in [`Options::allocators`] or [`Options::deallocators`].
pub fn named_by_user(name: &str, options: &Options) -> Option<Model> {
    let position = |entry: &String| match entry.strip_prefix(name)? {
        "" => Some(None),
        suffix => suffix.strip_prefix(':')?.parse::<usize>().ok()?.checked_sub(1).map(Some),
    };
    let (index, frees) = match options.allocators.iter().find_map(position) {
        Some(index) => (index, false),
        None => (options.deallocators.iter().find_map(position)?, true),
    };
    Some(Box::new(move |body| {
        let last_fitting = body.arguments.iter().rposition(|argument| argument.scalar.is_pointer == frees);
        let index = index.or(last_fitting).unwrap_or(0);
        let (model, original): (fn(&mut Body, usize), _) = if frees { (free, "free") } else { (malloc, "malloc") };
        body.take_on_trust(format!("`{}` does what `{original}` does with argument {}", body.call.name, index + 1));
        model(body, index);
    }))
}

/// A new heap block, or null if allocation may fail.
pub fn heap_block(body: &mut Body, size: impl Operand, zeroed: bool) -> Value {
    errno::clobber(body);
    body.allocate(size, AllocKind::Heap { zeroed, may_fail: body.library.allocation_may_fail })
}

fn malloc(body: &mut Body, size_index: usize) {
    let size = body.size(size_index);
    let block = heap_block(body, size, false);
    body.give(block);
}

fn free(body: &mut Body, pointer_index: usize) {
    let block = body.pointer(pointer_index);
    body.free(&block);
}

fn calloc(body: &mut Body) {
    let size = array_size(body, 0);
    let block = heap_block(body, size, true);
    body.give(block);
}

/// The product of two adjacent arguments. The allocation fails if it overflows.
fn array_size(body: &mut Body, first: usize) -> Value {
    let (mut count, mut size) = (body.size(first), body.size(first + 1));
    if size.as_constant().is_none() {
        std::mem::swap(&mut count, &mut size);
    }
    body.when(size.above(1), |body| {
        let fits = count.at_most((-1).typed(body.size_type).over(&size));
        if body.library.allocation_may_fail {
            body.when(fits.negated(), |body| errno::fail(body, 0));
        } else {
            body.assume(fits);
        }
    });
    count.times(size)
}

/// The block always moves: even where it does not, the old pointer must not be used.
pub fn reallocate(body: &mut Body, old: &Value, size: &Value) {
    body.when(old.equals(0), |body| {
        let block = heap_block(body, size, false);
        body.give(block);
    });
    let old_size = body.block_size(old);
    body.when(size.equals(0), |body| {
        body.take_on_trust("`realloc` to size 0 frees the block and returns null, as in glibc");
        body.free(old);
        body.give(0);
    });
    let new = heap_block(body, size, false);
    body.give_if(new.equals(0), 0);
    body.either(size.below(&old_size), |body| body.copy(&new, old, size), |body| body.copy(&new, old, &old_size));
    body.free(old);
    body.give(new);
}

/// The body of a caller's own allocator, which gives `size` bytes, or `count` times as many.
pub fn allocate_as_hook(body: &mut Body, count: Option<Value>, size: Value, zeroed: bool) {
    let mut bytes = size;
    if let Some(count) = count {
        body.when(bytes.above(1), |body| body.give_if(count.above((-1).typed(body.size_type).over(&bytes)), 0));
        bytes = count.times(bytes);
    }
    let block = body.allocate(bytes, AllocKind::Heap { zeroed, may_fail: body.library.allocation_may_fail });
    body.give(block);
}

fn is_power_of_two(value: &Value) -> Value {
    value.differs(0).and(value.and(value.minus(1)).equals(0))
}

fn aligned_alloc(body: &mut Body) {
    // Libraries differ on whether they refuse another alignment or round it up.
    let alignment = body.size(0);
    body.when(is_power_of_two(&alignment).negated(), |body| {
        body.when(Value::unknown(Scalar::BOOL), |body| errno::fail(body, 0));
    });
    let size = body.size(1);
    let block = aligned_block(body, &size, &alignment);
    body.give(block);
}

fn aligned_block(body: &mut Body, size: &Value, alignment: &Value) -> Value {
    let block = heap_block(body, size, false);
    body.primitive(Primitive::Align, &[&block, alignment]);
    block
}

fn posix_memalign(body: &mut Body) {
    let (result, alignment, size) = (body.pointer(0), body.size(1), body.size(2));
    let is_valid = is_power_of_two(&alignment).and(alignment.above(body.pointer_type.bytes() as i64 - 1));
    body.give_if(is_valid.negated(), EINVAL);
    let block = aligned_block(body, &size, &alignment);
    body.give_if(block.equals(0), ENOMEM);
    body.store(&result, body.pointer_type, block);
    body.give(0);
}

/// Straight-line code, so the block belongs to the caller's frame.
fn alloca(body: &mut Body) {
    let size = body.size(0);
    let block = body.allocate(size, AllocKind::Stack { ty: None });
    body.give(block);
}
