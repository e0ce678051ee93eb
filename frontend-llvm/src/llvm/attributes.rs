//! The attributes of functions.

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMAttributeReturnIndex};

use super::Value;

/// What an attribute is about.
#[derive(Clone, Copy)]
pub enum Slot {
    Function,
    Result,
    Parameter(usize),
}

impl Value<'_> {
    /// The number in a function's attribute, which is 0 for one that has none.
    pub fn attribute(self, slot: Slot, name: &str) -> Option<u64> {
        assert!(self.is(LLVMIsAFunction));
        let index = match slot {
            Slot::Function => LLVMAttributeFunctionIndex,
            Slot::Result => LLVMAttributeReturnIndex,
            Slot::Parameter(index) => index as u32 + 1,
        };
        // SAFETY: each function is told the length of the name, and the value is only asked of an attribute that LLVM knows.
        unsafe {
            match LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len()) {
                0 => {
                    let found = LLVMGetStringAttributeAtIndex(self.0, index, name.as_ptr().cast(), name.len() as u32);
                    (!found.is_null()).then_some(0)
                }
                kind => {
                    let found = LLVMGetEnumAttributeAtIndex(self.0, index, kind);
                    (!found.is_null()).then(|| LLVMGetEnumAttributeValue(found))
                }
            }
        }
    }
}
