//! Source types for LLVM's types: the record that debug information describes, or else the bare layout.

use heapwise_ir::{Field, Record, Type, TypeId};

use super::types::{MAX_DEPTH, Types};
use crate::llvm::{self, Module, Shape};

impl<'m> Types<'m> {
    pub fn laid_out(&mut self, module: Module<'m>, ty: llvm::Type<'m>) -> Option<TypeId> {
        self.layout(module, ty, 0)
    }

    fn layout(&mut self, module: Module<'m>, ty: llvm::Type<'m>, depth: usize) -> Option<TypeId> {
        if let Some(&known) = self.by_layout.get(&ty) {
            return known;
        }
        let bytes = module.size_of(ty).filter(|_| depth < MAX_DEPTH)?;
        let id = match ty.shape() {
            Shape::Int { .. } => Some(self.intern(Type::Int { bytes, signed: true })),
            Shape::Float { .. } => Some(self.intern(Type::Float { bytes })),
            Shape::Pointer { .. } => Some(self.intern(Type::Pointer(None))),
            Shape::Array { element, count } | Shape::Vector { element, count } => {
                let count = (count != 0).then_some(count);
                self.layout(module, element, depth + 1).map(|element| self.intern(Type::Array { element, count }))
            }
            Shape::Struct { fields } => self.structure(module, ty, fields, depth),
            Shape::Void | Shape::Function { .. } | Shape::Other => None,
        };
        self.by_layout.insert(ty, id);
        id
    }

    fn structure(&mut self, module: Module<'m>, ty: llvm::Type<'m>, fields: u32, depth: usize) -> Option<TypeId> {
        let full_name = ty.struct_name()?;
        let (name, size) = (source_name(&full_name), module.size_of(ty)?);
        let is_union = full_name.starts_with("union.");
        let offsets = (0..fields).map(|index| module.offset_of(ty, index)).collect::<Option<Vec<u64>>>()?;

        // Clang names a struct after its tag or typedef, so only local and anonymous ones need a closer look.
        let fits = |&(offset, is_pointer): &(u64, bool)| {
            let starting_there = offsets.partition_point(|&o| o < offset)..offsets.partition_point(|&o| o <= offset);
            let mut shapes = starting_there.map(|index| ty.field(index as u32).shape());
            shapes.any(|shape| matches!(shape, Shape::Pointer { .. }) == is_pointer)
        };
        let candidates = self.candidates.get(&(name.to_owned(), size)).map_or(&[][..], Vec::as_slice);
        let exact = candidates.iter().find(|candidate| candidate.members.iter().all(fits));
        if let Some(candidate) = exact.or(candidates.first().filter(|_| !name.is_empty())) {
            return Some(candidate.id);
        }

        let fields = (0..fields).zip(offsets).filter_map(|(index, offset)| {
            let (size, ty) = (module.size_of(ty.field(index))?, self.layout(module, ty.field(index), depth + 1)?);
            Some(Field { name: String::new(), offset, size, ty })
        });
        let record = Record { name: name.to_owned(), size, is_union, fields: fields.collect() };
        Some(self.intern(Type::Record(record)))
    }
}

/// `node` for `struct.node.3`, and nothing for `struct.anon`.
fn source_name(name: &str) -> &str {
    let name = ["struct.", "union.", "class."].iter().find_map(|keyword| name.strip_prefix(keyword)).unwrap_or(name);
    let name = name.split('.').next().unwrap_or(name);
    if name == "anon" { "" } else { name }
}
