//! Debug information.

use std::borrow::Cow;

use inkwell::llvm_sys::prelude::*;

use super::{Module, Value, handle, shim};

handle!(
    /// A location, variable, function, block, type or file.
    Node(LLVMMetadataRef)
);

/// What a node says. What does not apply to its kind is zero or empty.
pub struct NodeFacts<'m> {
    pub name: Cow<'m, str>,
    /// The type of a variable or function, or the type that a type is made from.
    pub base: Option<Node<'m>>,
    pub file: Option<Node<'m>>,
    /// The block or function around a variable, block or location. For inlined code it is the location of the call.
    pub scope: Option<Node<'m>>,
    pub size_bits: u64,
    /// Of a member. For an enumerator, its value.
    pub offset_bits: u64,
    /// The length of one dimension of an array.
    pub count: Option<u64>,
    /// DWARF's `DW_TAG` and `DW_ATE` numbers.
    pub tag: u32,
    pub encoding: u32,
    pub line: u32,
    pub column: u32,
    pub is_declaration: bool,
    pub is_bit_field: bool,
    pub is_inlined: bool,
}

/// Says that a value is a source variable, or its address.
#[derive(Clone, Copy)]
pub struct VariableRecord<'m> {
    pub subject: Value<'m>,
    pub is_address: bool,
    pub variable: Node<'m>,
    pub location: Option<Node<'m>>,
}

impl<'m> Node<'m> {
    pub fn facts(self) -> NodeFacts<'m> {
        let raw = unsafe { shim::heapwise_node_facts(self.0) };
        NodeFacts {
            name: String::from_utf8_lossy(unsafe { raw.name.bytes() }),
            base: Node::new(raw.base),
            file: Node::new(raw.file),
            scope: Node::new(raw.scope),
            is_inlined: raw.is_inlined,
            size_bits: raw.size_bits,
            offset_bits: raw.offset_bits,
            count: raw.count.try_into().ok(),
            tag: raw.tag,
            encoding: raw.encoding,
            line: raw.line,
            column: raw.column,
            is_declaration: raw.is_declaration,
            is_bit_field: raw.is_bit_field,
        }
    }

    /// The members of a record, the dimensions of an array, or the result and parameters of a function type.
    pub fn elements(self) -> impl Iterator<Item = Option<Node<'m>>> {
        let count = unsafe { shim::heapwise_node_facts(self.0) }.elements;
        (0..count).map(move |index| Node::new(unsafe { shim::heapwise_node_element(self.0, index) }))
    }

    /// The directory and the name of a file.
    pub fn file_parts(self) -> [&'m [u8]; 2] {
        [true, false].map(|directory| unsafe { shim::heapwise_file_part(self.0, directory).bytes() })
    }
}

impl<'m> Value<'m> {
    /// The location of an instruction, or the description of a function or global variable.
    pub fn debug_node(self) -> Option<Node<'m>> {
        Node::new(unsafe { shim::heapwise_debug_node(self.0) })
    }

    /// Whether this function's debug information lists its variables, and not only its lines.
    pub fn describes_variables(self) -> bool {
        unsafe { shim::heapwise_describes_variables(self.0) }
    }

    /// Whether this instruction is the first after a label of the source.
    pub fn follows_label(self) -> bool {
        unsafe { shim::heapwise_follows_label(self.0) }
    }

    /// Appends the records that stand before this instruction and describe a whole variable.
    pub fn collect_variable_records(self, records: &mut Vec<VariableRecord<'m>>) {
        unsafe extern "C" fn push(
            state: shim::State,
            subject: LLVMValueRef,
            is_address: bool,
            variable: LLVMMetadataRef,
            location: LLVMMetadataRef,
        ) {
            if let (Some(subject), Some(variable)) = (Value::new(subject), Node::new(variable)) {
                let record = VariableRecord { subject, is_address, variable, location: Node::new(location) };
                // SAFETY: `state` is `records`.
                unsafe { (*state.cast::<Vec<VariableRecord<'_>>>()).push(record) }
            }
        }
        unsafe { shim::heapwise_variable_records(self.0, std::ptr::from_mut(records).cast(), push) }
    }
}

impl<'m> Module<'m> {
    pub fn debug_types(self) -> Vec<Node<'m>> {
        unsafe extern "C" fn push(state: shim::State, node: LLVMMetadataRef) {
            // SAFETY: `state` is `types`.
            unsafe { (*state.cast::<Vec<Node<'_>>>()).extend(Node::new(node)) }
        }
        let mut types: Vec<Node<'m>> = Vec::new();
        unsafe { shim::heapwise_debug_types(self.0, (&raw mut types).cast(), push) };
        types
    }
}
