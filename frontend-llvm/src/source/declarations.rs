//! What the attributes of a function without a body say. The built-in clang adds those that clang itself leaves out.

use heapwise_ir::{Declaration, Prototypes};

use crate::llvm::{Shape, Slot, Value};

/// Adds to what other modules have declared.
pub fn add_declaration(prototypes: &mut Prototypes, function: Value<'_>) {
    let has = |slot, name| function.attribute(slot, name).is_some();
    let known = prototypes.declarations.remove(&*function.name());
    let mut declared = known.unwrap_or_default();
    for (index, parameter) in function.parameters().enumerate() {
        let slot = Slot::Parameter(index);
        if matches!(parameter.ty().shape(), Shape::Pointer { .. }) {
            declared.not_null.extend(has(slot, "nonnull").then_some(index));
            declared.read_only.extend(has(slot, "readonly").then_some(index));
            declared.freed.extend(has(slot, "heapwise-freed").then_some(index));
        }
    }
    if let Some(both) = function.attribute(Slot::Function, "allocsize") {
        let factors = [(both >> 32) as u32, both as u32];
        declared.size_factors = factors.into_iter().filter(|index| *index != u32::MAX).map(|it| it as usize).collect();
    }
    declared.passes_ownership |= has(Slot::Result, "heapwise-owned");
    // Without `malloc`, a function with a size may be like `realloc`.
    let takes_pointer = function.parameters().any(|it| matches!(it.ty().shape(), Shape::Pointer { .. }));
    let is_fresh = has(Slot::Result, "noalias") || !takes_pointer;
    declared.allocates |= declared.passes_ownership || (is_fresh && !declared.size_factors.is_empty());
    declared.never_returns_null |= has(Slot::Result, "nonnull");
    if declared != Declaration::default() {
        declared.never_returns |= has(Slot::Function, "noreturn");
        prototypes.declarations.insert(function.name().into_owned(), declared);
    }
}
