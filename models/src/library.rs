//! What models know of the whole program, and the static data that they add to it.

use heapwise_ir::{Expr, Global, GlobalId, Position, Program, Scalar};
use rustc_hash::FxHashSet;

use super::families::variant_of;
use super::passes::interrupts::Handler;
use super::value::Value;

pub struct Library<'a> {
    pub program: &'a mut Program,
    pub allocation_may_fail: bool,
    /// Whether descriptors are handles, which can be lost.
    pub(crate) has_handles: bool,
    pub(crate) checks_initialisation: bool,
    pub(crate) handlers: Vec<Handler>,
    imported: FxHashSet<String>,
}

impl<'a> Library<'a> {
    pub fn new(program: &'a mut Program, allocation_may_fail: bool) -> Library<'a> {
        let imports = program.functions.iter().filter(|function| function.is_model || !function.has_body());
        let imported =
            imports.flat_map(|function| [&*function.name, variant_of(&function.name).0]).map(String::from).collect();
        let has_handles = program.handle_type().is_some();
        Library { program, allocation_may_fail, has_handles, checks_initialisation: false, handlers: vec![], imported }
    }

    /// Whether the program mentions this library function, or a variant of it. State that only such a function reads need not be kept.
    pub fn imports(&self, name: &str) -> bool {
        self.imported.contains(name)
    }

    /// The program's declaration of a variable of the library, if it has one.
    pub(crate) fn declared(&self, name: &str) -> Option<GlobalId> {
        let index = self.program.globals.iter().position(|global| global.name == name && global.initial.is_none());
        index.map(|index| GlobalId(index as u32))
    }

    /// Gives a declared variable its first value. Foreign code is taken to leave it valid.
    pub(crate) fn define(&mut self, id: GlobalId, initial: Vec<(u64, Expr)>) {
        let variable = &mut self.program.globals[id.index()];
        (variable.initial, variable.exported) = (Some(initial), false);
    }

    /// The address of the library's variable `name`, which starts as zeros.
    pub fn variable(&mut self, name: &str, size: u64) -> Value {
        self.global(name, size, false, Vec::new)
    }

    /// The address of the library's data `name`, which is made on first use.
    pub fn global(
        &mut self,
        name: &str,
        size: u64,
        read_only: bool,
        initial: impl FnOnce() -> Vec<(u64, Expr)>,
    ) -> Value {
        // The space keeps the name apart from every C identifier.
        let name = format!("libc {name}");
        let globals = &mut self.program.globals;
        let index = globals.iter().rposition(|global| global.name == name).unwrap_or_else(|| {
            let (position, initial) = (Position::default(), Some(initial()));
            globals.push(Global { name, position, size, ty: None, read_only, exported: false, initial });
            globals.len() - 1
        });
        Value { expr: Expr::Global(GlobalId(index as u32)), scalar: Scalar::pointer(self.program.pointer_bits) }
    }

    /// The text at `address`, without its terminator, if that is a whole string in constant memory.
    pub fn constant_string(&self, address: &Value) -> Option<Vec<u8>> {
        let (id, start) = global_offset(&address.expr)?;
        let global = &self.program.globals[id.index()];
        let mut bytes = Vec::new();
        for (offset, cell) in global.initial.as_ref().filter(|_| global.read_only)? {
            let Expr::Const { value, scalar } = cell else { return None };
            for (place, byte) in (*offset..).zip(&value.to_le_bytes()[..scalar.bytes() as usize]) {
                if place == start.wrapping_add(bytes.len() as u64) && *byte != 0 {
                    bytes.push(*byte);
                }
            }
        }
        (start.checked_add(bytes.len() as u64)? < global.size).then_some(bytes)
    }

    /// The same for a wide string of ASCII, with one byte for each character.
    pub(crate) fn constant_wide_string(&self, address: &Value) -> Option<Vec<u8>> {
        let (id, start) = global_offset(&address.expr)?;
        let global = &self.program.globals[id.index()];
        let mut text = vec![];
        for (offset, cell) in global.initial.as_ref().filter(|_| global.read_only)? {
            let Expr::Const { value, scalar: Scalar { bits: 32, .. } } = cell else { return None };
            if *offset == start + 4 * text.len() as u64 {
                text.push(u8::try_from(*value).ok().filter(u8::is_ascii).unwrap_or(b'?'));
            }
        }
        (start + 4 * (text.len() as u64) < global.size).then_some(text)
    }
}

/// The global and the offset into it that a constant address denotes.
pub fn global_offset(address: &Expr) -> Option<(GlobalId, u64)> {
    let (base, bytes) = match address {
        Expr::Global(id) => return Some((*id, 0)),
        Expr::Field { base, offset, .. } => (base, *offset),
        Expr::MemberArray { base, .. } => (base, 0),
        Expr::Offset { base, bytes } => match **bytes {
            Expr::Const { value, .. } => (base, value),
            _ => return None,
        },
        _ => return None,
    };
    let (id, offset) = global_offset(base)?;
    Some((id, offset.checked_add(bytes)?))
}
