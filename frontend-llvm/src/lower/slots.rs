//! What each `alloca` is: a plain variable, or a stack block with a lifetime.

use super::Lowering;
use super::flow::Flow;
use crate::llvm::{Kind, Shape, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A scalar that is only loaded and stored as a whole.
    Variable {
        /// If so, it can never hold a block.
        holds_only_constants: bool,
    },
    /// Allocated where the `alloca` stands. It lives until the function returns or the stack is restored.
    Block,
    /// Allocated at its lifetime marker.
    ScopedBlock,
    /// It has markers, but the optimiser has copied them or moved uses before them. Otherwise as `Block`.
    UnscopedBlock,
}

/// With typed pointers, which clang had until version 14, casts stand between a slot and its uses.
pub fn without_casts(mut pointer: Value<'_>) -> Value<'_> {
    while is_pointer_cast(pointer) {
        pointer = pointer.operand(0);
    }
    pointer
}

pub fn is_pointer_cast(value: Value<'_>) -> bool {
    let is_pointer = |value: Value<'_>| matches!(value.ty().shape(), Shape::Pointer { .. });
    value.opcode() == "bitcast" && is_pointer(value) && is_pointer(value.operand(0))
}

fn is_marker(user: Value<'_>, which: &str) -> bool {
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

/// Whether it is executed once and has a size that is known in advance.
pub fn is_static<'m>(slot: Value<'m>, flow: &Flow<'m>) -> bool {
    slot.block() == flow.blocks[0] && slot.operand(0).as_integer().is_some()
}

impl<'m> Lowering<'m> {
    pub fn role(&mut self, slot: Value<'m>, flow: &Flow<'m>) -> Role {
        if !is_static(slot, flow) {
            return Role::Block;
        }
        let uses = uses(slot, flow);
        let (markers, accesses): (Vec<_>, Vec<_>) =
            uses.into_iter().partition(|&(user, _)| is_marker(user, "lifetime."));
        let is_scalar = |ty: Type<'m>| match ty.shape() {
            Shape::Int { bits } | Shape::Float { bits } => bits <= 64,
            Shape::Pointer { address_space } => address_space == 0,
            _ => false,
        };
        let fits = |ty| is_scalar(ty) && self.bits_of(ty) == self.bits_of(slot.allocated_type());
        let is_whole_access = |&(user, pointer): &(Value<'m>, Value<'m>)| match user.opcode() {
            "load" => fits(user.ty()),
            "store" => user.operand(0) != pointer && fits(user.operand(0).ty()),
            _ => false,
        };
        if is_scalar(slot.allocated_type())
            && slot.operand(0).as_integer() == Some(1)
            && accesses.iter().all(is_whole_access)
        {
            let mut stores = accesses.iter().filter(|(user, _)| user.opcode() == "store");
            return Role::Variable {
                holds_only_constants: stores.all(|(user, _)| user.operand(0).kind() == Kind::Number),
            };
        }
        let starts: Vec<_> = markers.iter().filter(|&&(marker, _)| is_marker(marker, "lifetime.start")).collect();
        let comes_first = |start| {
            let mut users = accesses.iter().map(|&(user, _)| user);
            users.all(|user| flow.dominates(start, user))
        };
        match starts[..] {
            [] => Role::Block,
            [&(start, _)] if comes_first(start) => Role::ScopedBlock,
            _ => Role::UnscopedBlock,
        }
    }
}
