//! What a proof leaves out. Each is noted where the program has it, so that a report lists only those that apply.

use heapwise_ir::{Command, UNFOLLOWED_MEMBER_POINTER};

use super::Lowered;
use super::body::Body;
use super::slots::without_casts;
use crate::llvm::{Kind, Shape, Type, Value};

const ALIGNMENT: &str = "an address that is computed in bytes is aligned for the type that it is used as";
/// How many variables an address is followed back through.
const MAX_COPIES: usize = 3;

impl<'m> Body<'_, 'm> {
    /// For a load or a store.
    pub fn note_unchecked_access(&mut self, access: Value<'m>, pointer: Value<'m>) {
        if access.alignment() > 1 && !self.function.is_optimised && self.is_computed_in_bytes(pointer, MAX_COPIES) {
            self.emit(Command::Assumption(ALIGNMENT.into()));
        }
    }

    /// For a value that is stored in memory or returned.
    pub fn note_kept_pointer(&mut self, value: Value<'m>) -> Lowered<()> {
        if self.points_into_member_array(value)? {
            self.emit(Command::Assumption(UNFOLLOWED_MEMBER_POINTER.into()));
        }
        Ok(())
    }

    fn is_computed_in_bytes(&mut self, pointer: Value<'m>, copies: usize) -> bool {
        let mut pointer = without_casts(pointer);
        while pointer.opcode() == "getelementptr" {
            if is_bytes(pointer.indexed_type()) {
                return true;
            }
            pointer = without_casts(pointer.operand(0));
        }
        match pointer.opcode() {
            _ if pointer.kind() == Kind::Variable => is_bytes(pointer.content_type()),
            "alloca" => is_bytes(pointer.allocated_type()) && pointer.operand(0).as_integer().is_some(),
            "load" if pointer.operand(0).opcode() == "alloca" && copies > 0 => {
                let slot = pointer.operand(0);
                let stores = slot.users().filter(|user| user.opcode() == "store" && user.operand(1) == slot);
                self.is_declared_as_bytes(slot)
                    || stores.take(MAX_COPIES).any(|store| self.is_computed_in_bytes(store.operand(0), copies - 1))
            }
            _ => false,
        }
    }

    /// Whether a variable is a pointer to characters.
    fn is_declared_as_bytes(&self, slot: Value<'m>) -> bool {
        use heapwise_ir::Type::{Int, Pointer};
        let ty = self.frame.variable_at(slot).and_then(|variable| self.function.variables[variable.index()].ty);
        let types = &self.shared.types;
        matches!(ty.map(|ty| types.get(ty)), Some(Pointer(Some(target))) if matches!(types.get(*target), Int { bytes: 1, .. }))
    }
}

fn is_bytes(ty: Type<'_>) -> bool {
    let element = if let Shape::Array { element, .. } = ty.shape() { element } else { ty };
    matches!(element.shape(), Shape::Int { bits: 8 })
}
