//! The declarations of shim.cpp.

use std::ffi::c_void;

use inkwell::llvm_sys::prelude::{LLVMMetadataRef, LLVMModuleRef, LLVMTypeRef, LLVMValueRef};

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Text {
    pub start: *const u8,
    pub length: usize,
}

impl Text {
    /// # Safety
    /// The bytes must live for `'a`.
    pub unsafe fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: LLVM's strings are `length` readable bytes, but an empty one may start at null.
        if self.length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.start, self.length) } }
    }
}

#[repr(C)]
pub struct NodeFacts {
    pub name: Text,
    pub base: LLVMMetadataRef,
    pub file: LLVMMetadataRef,
    pub scope: LLVMMetadataRef,
    pub size_bits: u64,
    pub offset_bits: u64,
    pub count: i64,
    pub tag: u32,
    pub encoding: u32,
    pub line: u32,
    pub column: u32,
    pub elements: u32,
    pub is_declaration: bool,
    pub is_bit_field: bool,
    pub is_inlined: bool,
}

pub type State = *mut c_void;

unsafe extern "C" {
    pub fn heapwise_bitcode_producer(bitcode: Text, state: State, report: unsafe extern "C" fn(State, Text));
    pub fn heapwise_has_fixed_size(ty: LLVMTypeRef) -> bool;
    pub fn heapwise_opcode(value: LLVMValueRef) -> Text;
    pub fn heapwise_atomic_operation(value: LLVMValueRef) -> Text;
    pub fn heapwise_has_no_signed_wrap(value: LLVMValueRef) -> bool;
    pub fn heapwise_case_value(value: LLVMValueRef, index: u32) -> LLVMValueRef;
    pub fn heapwise_constant_bits(value: LLVMValueRef, start: u32, width: u32) -> u64;
    pub fn heapwise_constant_bytes(value: LLVMValueRef) -> Text;
    pub fn heapwise_assembly(value: LLVMValueRef, constraints: bool) -> Text;
    pub fn heapwise_section(value: LLVMValueRef) -> Text;
    pub fn heapwise_by_value_type(value: LLVMValueRef, index: u32) -> LLVMTypeRef;
    pub fn heapwise_is_pure(value: LLVMValueRef) -> bool;
    pub fn heapwise_is_instrumentation(value: LLVMValueRef) -> bool;
    pub fn heapwise_command_line(module: LLVMModuleRef) -> Text;
    pub fn heapwise_is_unoptimised(value: LLVMValueRef) -> bool;
    pub fn heapwise_describes_variables(value: LLVMValueRef) -> bool;
    pub fn heapwise_debug_node(value: LLVMValueRef) -> LLVMMetadataRef;
    pub fn heapwise_variable_records(
        value: LLVMValueRef,
        state: State,
        report: unsafe extern "C" fn(State, LLVMValueRef, bool, LLVMMetadataRef, LLVMMetadataRef),
    );
    pub fn heapwise_follows_label(value: LLVMValueRef) -> bool;
    pub fn heapwise_debug_types(
        module: LLVMModuleRef,
        state: State,
        report: unsafe extern "C" fn(State, LLVMMetadataRef),
    );
    pub fn heapwise_node_element(node: LLVMMetadataRef, index: u32) -> LLVMMetadataRef;
    pub fn heapwise_file_part(node: LLVMMetadataRef, directory: bool) -> Text;
    pub fn heapwise_node_facts(node: LLVMMetadataRef) -> NodeFacts;
}
