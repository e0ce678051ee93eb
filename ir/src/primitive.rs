//! What the operating system, the linker and the hardware do to memory, beyond allocating and freeing it.

use serde::{Deserialize, Serialize};

use crate::{Program, Record, Type, TypeId};

/// The space keeps the name apart from every C identifier.
const HANDLE_TYPE: &str = "open descriptor";

/// `(arguments → results)`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Primitive {
    /// `(number → handle)`: the same 32-bit number, which now belongs to a new, empty heap block as a pointer would.
    /// So a descriptor is lost, and closed twice, just as a block is lost and freed twice.
    OpenHandle,
    /// `(handle →)`: frees the block of a handle. Does nothing on a number below 3. Another plain number may be that of
    /// any handle, so a proof raises an alarm.
    CloseHandle,
    /// `(address, bytes →)`: executions in which a block starts here, at no multiple of `bytes`, do not exist.
    Align,
    /// `(address, length →)`: cuts the pages from here on off a block of the library, which dies with its first.
    /// A range that leaves later pages in place has no model.
    Unmap,
    /// `(address →)`: makes the block read-only.
    Seal,
    /// `(value → value)`: marks what was just read from a volatile object other than a local variable.
    Volatile,
}

impl Primitive {
    pub const PAGE_BYTES: u64 = 4096;
}

impl Program {
    /// The type of the blocks of handles, if the program has any.
    #[doc(hidden)]
    pub fn handle_type(&self) -> Option<TypeId> {
        let is_it = |ty: &Type| matches!(ty, Type::Record(record) if record.name == HANDLE_TYPE);
        self.types.iter().rposition(is_it).map(|index| TypeId(index as u32))
    }

    #[doc(hidden)]
    pub fn add_handle_type(&mut self) {
        self.types.push(Type::Record(Record { name: HANDLE_TYPE.into(), size: 0, is_union: false, fields: vec![] }));
    }
}
