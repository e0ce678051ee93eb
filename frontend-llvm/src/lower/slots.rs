//! What each `alloca` is: a plain variable, or a stack block with a lifetime.

use super::Lowering;
use super::flow::Flow;
use crate::llvm::{Kind, Shape, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// A scalar that is only loaded and stored as a whole.
    Variable,
    Block,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Life {
    Function,
    /// From where the `alloca` stands until the stack is restored or the function returns.
    Dynamic,
    /// Between its lifetime markers.
    Markers,
    /// While control is in its lexical scope.
    Scope,
    /// Taken to be the function's, since the optimiser has copied or moved what marks a shorter one.
    Uncertain,
}

pub struct Usage {
    pub storage: Storage,
    pub life: Life,
    /// If so, it is a variable that never holds a block.
    pub holds_only_constants: bool,
    pub is_volatile: bool,
}

/// With typed pointers, which clang had until version 14, casts stand between a slot and its uses.
pub fn without_casts(mut pointer: Value<'_>) -> Value<'_> {
    while is_pointer_cast(pointer) {
        pointer = pointer.operand(0);
    }
    pointer
}

/// The pointer that an address is computed from by offsets.
pub fn object_of(mut pointer: Value<'_>) -> Value<'_> {
    while is_pointer_cast(pointer) || pointer.opcode() == "getelementptr" {
        pointer = pointer.operand(0);
    }
    pointer
}

fn is_pointer_cast(value: Value<'_>) -> bool {
    let is_pointer = |value: Value<'_>| matches!(value.ty().shape(), Shape::Pointer { .. });
    value.opcode() == "bitcast" && is_pointer(value) && is_pointer(value.operand(0))
}

pub fn is_marker(user: Value<'_>, which: &str) -> bool {
    user.intrinsic().is_some_and(|name| name.starts_with(which))
}

/// The reachable users of a slot and of its casts, each with the pointer that it uses.
fn uses<'m>(slot: Value<'m>, flow: &Flow<'m>) -> Vec<(Value<'m>, Value<'m>)> {
    let (mut pending, mut found) = (vec![slot], Vec::new());
    while let Some(pointer) = pending.pop() {
        for user in pointer.users().filter(|&user| flow.is_reachable(user)) {
            if is_pointer_cast(user) { pending.push(user) } else { found.push((user, pointer)) }
        }
    }
    found
}

/// Whether the address of a slot, or of a part of it, may be kept in a variable or given to a function.
pub fn may_escape(slot: Value<'_>) -> bool {
    let mut pending = vec![slot];
    while let Some(pointer) = pending.pop() {
        for user in pointer.users() {
            match user.opcode() {
                "getelementptr" | "bitcast" => pending.push(user),
                "load" => {}
                "store" if user.operand(0) != pointer => {}
                "call" if user.intrinsic().is_some() => {}
                _ => return true,
            }
        }
    }
    false
}

impl<'m> Lowering<'m> {
    pub fn usage(&self, slot: Value<'m>, flow: &Flow<'m>) -> Usage {
        let count = slot.operand(0).as_integer().filter(|_| slot.block() == flow.blocks[0]);
        let (markers, accesses): (Vec<_>, Vec<_>) =
            uses(slot, flow).into_iter().partition(|&(user, _)| is_marker(user, "lifetime."));
        let fits = |ty: Type<'m>| is_scalar(ty) && self.bits_of(ty) == self.bits_of(slot.allocated_type());
        let is_whole_access = |&(user, pointer): &(Value<'m>, Value<'m>)| match user.opcode() {
            "load" => fits(user.ty()),
            "store" => user.operand(0) != pointer && fits(user.operand(0).ty()),
            _ => false,
        };
        let is_variable = count == Some(1) && is_scalar(slot.allocated_type()) && accesses.iter().all(is_whole_access);

        let users = || accesses.iter().map(|&(user, _)| user);
        let starts: Vec<_> = markers.iter().filter(|&&(marker, _)| is_marker(marker, "lifetime.start")).collect();
        let life = match starts[..] {
            _ if count.is_none() => Life::Dynamic,
            [] => Life::Function,
            [&(start, _)] if users().all(|user| flow.dominates(start, user)) => Life::Markers,
            _ => Life::Uncertain,
        };
        let stores_constant = |user: Value<'m>| user.opcode() != "store" || user.operand(0).kind() == Kind::Number;
        Usage {
            storage: if is_variable { Storage::Variable } else { Storage::Block },
            life,
            holds_only_constants: is_variable && users().all(stores_constant),
            is_volatile: users().any(Value::is_volatile),
        }
    }
}

fn is_scalar(ty: Type<'_>) -> bool {
    matches!(
        ty.shape(),
        Shape::Int { bits: ..=64 } | Shape::Float { bits: ..=64 } | Shape::Pointer { address_space: 0 }
    )
}

/// Whether this marks a `goto` or a `switch`. Clang describes no variable whose declaration they make unreachable.
pub fn is_source_jump(instruction: Value<'_>) -> bool {
    // The switches that leave scopes test a slot that has no place in the source.
    let is_of_source = |subject: Value<'_>| subject.opcode() != "load" || subject.debug_node().is_some();
    instruction.follows_label() || (instruction.opcode() == "switch" && is_of_source(instruction.operand(0)))
}

/// Whether clang made this slot to take a value out of a scope: the function's result, which has the first slot,
/// the value of a statement expression, or the stack pointer from before a variable-length array.
pub fn carries_a_result(slot: Value<'_>, is_first: bool) -> bool {
    let accesses = |opcode| slot.users().filter(|user| user.opcode() == opcode).collect::<Vec<_>>();
    let (loads, stores) = (accesses("load"), accesses("store"));
    let only_feeds =
        |test: fn(Value<'_>) -> bool| !loads.is_empty() && loads.iter().flat_map(|load| load.users()).all(test);
    let leaves_scope = matches!((&stores[..], &loads[..]), ([_], &[load]) if is_used_in_other_scopes(load));
    leaves_scope
        || (is_first && only_feeds(|user| user.opcode() == "ret"))
        || only_feeds(|user| is_marker(user, "stackrestore"))
}

/// The value of a statement expression is loaded at its closing brace, and used outside the braces.
fn is_used_in_other_scopes<'m>(load: Value<'m>) -> bool {
    let scope = |instruction: Value<'m>| instruction.debug_node().and_then(|location| location.facts().scope);
    load.users().all(|user| scope(user) != scope(load))
}
