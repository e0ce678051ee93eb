//! Safe, read-only views of a verified module. inkwell owns and parses modules, but its views of values panic on
//! some valid IR and do not reach constant expressions or debug records.
//!
//! Every `unsafe` block in this folder rests on two facts. A handle is never null, and its lifetime `'m` keeps its
//! module alive and unchanged. And a function of LLVM that takes one kind of value is called only after a check of
//! the kind.
#![allow(unsafe_code)]

mod attributes;
mod debug;
mod instruction;
mod shim;
mod types;
mod value;

use std::ffi::CStr;
use std::marker::PhantomData;

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::target::*;

pub use attributes::Slot;
pub use debug::{Node, NodeFacts, VariableRecord};
pub use types::{Shape, Type};
pub use value::{Kind, Linkage, Value};

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($raw:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $name<'m>(pub(super) $raw, std::marker::PhantomData<&'m ()>);

        impl $name<'_> {
            pub(super) fn new(raw: $raw) -> Option<Self> {
                (!raw.is_null()).then_some(Self(raw, std::marker::PhantomData))
            }
        }
    };
}
use handle;

/// LLVM returns null only where its documentation says so.
const PRESENT: &str = "a verified module has this part";

#[derive(Clone, Copy)]
pub struct Module<'m>(LLVMModuleRef, PhantomData<&'m ()>);

type Step<From> = unsafe extern "C" fn(From) -> LLVMValueRef;

/// One of LLVM's linked lists. `next` must accept the kind of value that `first` is.
fn chain<'m>(first: LLVMValueRef, next: Step<LLVMValueRef>) -> impl Iterator<Item = Value<'m>> {
    std::iter::successors(Value::new(first), move |value| Value::new(unsafe { next(value.0) }))
}

impl<'m> Module<'m> {
    pub fn of(module: &'m inkwell::module::Module<'_>) -> Module<'m> {
        Module(module.as_mut_ptr(), PhantomData)
    }

    /// Functions, variables, aliases and ifuncs.
    pub fn symbols(self) -> impl Iterator<Item = Value<'m>> {
        let lists: [(Step<LLVMModuleRef>, Step<LLVMValueRef>); 4] = [
            (LLVMGetFirstFunction, LLVMGetNextFunction),
            (LLVMGetFirstGlobal, LLVMGetNextGlobal),
            (LLVMGetFirstGlobalAlias, LLVMGetNextGlobalAlias),
            (LLVMGetFirstGlobalIFunc, LLVMGetNextGlobalIFunc),
        ];
        lists.into_iter().flat_map(move |(first, next)| chain(unsafe { first(self.0) }, next))
    }

    pub fn target(self) -> String {
        unsafe { CStr::from_ptr(LLVMGetTarget(self.0)) }.to_string_lossy().into_owned()
    }

    /// The compiler's, if it was run with `-frecord-command-line`.
    pub fn command_line(self) -> String {
        String::from_utf8_lossy(unsafe { shim::heapwise_command_line(self.0).bytes() }).into_owned()
    }

    fn layout(self) -> LLVMTargetDataRef {
        unsafe { LLVMGetModuleDataLayout(self.0) }
    }

    pub fn is_little_endian(self) -> bool {
        unsafe { LLVMByteOrder(self.layout()) == LLVMByteOrdering::LLVMLittleEndian }
    }

    pub fn pointer_bits(self) -> u32 {
        unsafe { LLVMPointerSize(self.layout()) * 8 }
    }
}

/// Who wrote this bitcode, such as `LLVM22.1.0`.
pub fn bitcode_producer(bitcode: &[u8]) -> Option<String> {
    unsafe extern "C" fn keep(state: shim::State, text: shim::Text) {
        // SAFETY: `state` is the variable below, and the text lives until this returns.
        unsafe { *state.cast() = Some(String::from_utf8_lossy(text.bytes()).into_owned()) }
    }
    let mut producer: Option<String> = None;
    let bitcode = shim::Text { start: bitcode.as_ptr(), length: bitcode.len() };
    unsafe { shim::heapwise_bitcode_producer(bitcode, (&raw mut producer).cast(), keep) };
    producer
}
