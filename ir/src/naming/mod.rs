//! Source names for types, for places inside a block, and for expressions.

mod source;
pub mod words;

pub use self::source::{Source, is_atom, operator};
use crate::{Program, Type, TypeId};

/// Types come from debug information, which may be damaged or cyclic.
const MAX_DEPTH: usize = 16;

/// A part of a larger object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    /// Such as `link.next` or `slots[3]`; empty for the object itself.
    pub path: String,
    pub ty: TypeId,
}

pub fn size_of(program: &Program, mut ty: TypeId) -> Option<u64> {
    let mut copies = 1u64;
    for _ in 0..MAX_DEPTH {
        let size = match program.types.get(ty.index())? {
            Type::Int { bytes, .. } | Type::Float { bytes } => *bytes,
            Type::Pointer(_) => u64::from(program.pointer_bits / 8),
            Type::Record(record) => record.size,
            Type::Array { element, count } => {
                (ty, copies) = (*element, copies.checked_mul((*count)?)?);
                continue;
            }
            Type::Function | Type::Opaque { .. } => return None,
        };
        return size.checked_mul(copies);
    }
    None
}

/// What a pointer of this type points to.
pub fn pointee(program: &Program, ty: TypeId) -> Option<TypeId> {
    match program.types.get(ty.index())? {
        Type::Pointer(target) => *target,
        _ => None,
    }
}

/// Such as `struct item *` or `char[8]`.
pub fn type_name(program: &Program, ty: TypeId) -> String {
    let (mut next, mut pointers, mut dimensions) = (Some(ty), String::new(), String::new());
    for _ in 0..MAX_DEPTH {
        let base = match next.and_then(|ty| program.types.get(ty.index())) {
            Some(Type::Pointer(target)) => {
                pointers.push_str(if pointers.is_empty() { " *" } else { "*" });
                next = *target;
                continue;
            }
            Some(Type::Array { element, count }) => {
                dimensions += &count.map_or("[]".into(), |count| format!("[{count}]"));
                next = Some(*element);
                continue;
            }
            Some(Type::Int { bytes, signed }) => {
                let name = match bytes {
                    1 => "char",
                    2 => "short",
                    4 => "int",
                    _ if *bytes * 8 == u64::from(program.pointer_bits) => "long",
                    8 => "long long",
                    _ => "__int128",
                };
                format!("{}{name}", if *signed { "" } else { "unsigned " })
            }
            Some(Type::Float { bytes: 4 }) => "float".into(),
            Some(Type::Float { bytes: 8 }) => "double".into(),
            Some(Type::Float { .. }) => "long double".into(),
            Some(Type::Record(record)) => {
                format!("{} {}", if record.is_union { "union" } else { "struct" }, record.name).trim_end().into()
            }
            Some(Type::Opaque { name }) => format!("struct {name}"),
            Some(Type::Function) => "function".into(),
            None => "void".into(),
        };
        return base + &pointers + &dimensions;
    }
    "?".into()
}

/// The members of `ty` that start at `offset`, each inside the one before; the last one is a scalar.
/// An offset past the end of `ty` counts in an array of `ty`.
fn members_at(program: &Program, mut ty: TypeId, mut offset: u64, size: Option<u64>) -> Vec<Member> {
    let (mut members, mut path) = (vec![], String::new());
    let is_flexible = |ty: TypeId| size_of(program, ty).is_none_or(|size| size == 0);
    let ends_flexibly = matches!(program.types.get(ty.index()),
        Some(Type::Record(record)) if record.fields.last().is_some_and(|field| is_flexible(field.ty)));
    if let Some(stride) = size_of(program, ty).filter(|&stride| stride != 0 && stride <= offset && !ends_flexibly) {
        path = format!("[{}]", offset / stride);
        offset %= stride;
    }
    for _ in 0..MAX_DEPTH {
        match program.types.get(ty.index()) {
            Some(Type::Record(record)) => {
                let holders = record.fields.iter().filter(|field| {
                    field.offset <= offset && (offset - field.offset < field.size || is_flexible(field.ty))
                });
                // Of the members of a union, the one that fits the access.
                let fitting = holders.clone().find(|field| field.offset == offset && Some(field.size) == size);
                let Some(field) = fitting.or(holders.clone().next()) else { break };
                let is_record = matches!(program.types.get(field.ty.index()), Some(Type::Record(_)));
                if field.name.is_empty() && !is_record {
                    break;
                }
                if !path.is_empty() && !field.name.is_empty() {
                    path.push('.');
                }
                path += &field.name;
                (ty, offset) = (field.ty, offset - field.offset);
            }
            Some(Type::Array { element, .. }) => {
                let Some(stride) = size_of(program, *element).filter(|&stride| stride != 0) else { break };
                path += &format!("[{}]", offset / stride);
                (ty, offset) = (*element, offset % stride);
            }
            Some(_) if offset == 0 => {
                members.push(Member { path, ty });
                break;
            }
            _ => break,
        }
        if offset == 0 && !path.is_empty() {
            members.push(Member { path: path.clone(), ty });
        }
    }
    members
}

/// The scalar that starts `offset` bytes into a `ty`. In a union, `size` picks the member.
pub fn scalar_at(program: &Program, ty: TypeId, offset: u64, size: Option<u64>) -> Option<Member> {
    members_at(program, ty, offset, size).pop().filter(|member| {
        matches!(program.types.get(member.ty.index()), Some(Type::Int { .. } | Type::Float { .. } | Type::Pointer(_)))
    })
}

/// The name of the cell `offset` bytes into a block of type `ty`: `link.next`, `[3]`, or `+8` if the type does not tell.
pub fn field_name(program: &Program, ty: Option<TypeId>, offset: u64, size: Option<u64>) -> String {
    match ty.and_then(|ty| scalar_at(program, ty, offset, size)) {
        Some(member) if member.path.is_empty() => "[0]".into(),
        Some(member) => member.path,
        None => format!("+{offset}"),
    }
}

#[cfg(test)]
mod tests {
    use crate::{Field, Record};

    use super::*;

    #[test]
    fn cells_are_named_after_nested_fields_and_elements() {
        let field = |name: &str, offset, size, ty| Field { name: name.into(), offset, size, ty: TypeId(ty) };
        let record =
            |name: &str, size, fields| Type::Record(Record { name: name.into(), size, is_union: false, fields });
        let types = vec![
            Type::Int { bytes: 4, signed: true },
            Type::Pointer(Some(TypeId(2))),
            record("link", 16, vec![field("next", 0, 8, 1), field("prev", 8, 8, 1)]),
            Type::Array { element: TypeId(0), count: Some(4) },
            record("item", 32, vec![field("keys", 0, 16, 3), field("link", 16, 16, 2)]),
        ];
        let program = Program { pointer_bits: 64, types, ..Program::default() };
        let name = |ty, offset| field_name(&program, Some(TypeId(ty)), offset, None);
        assert_eq!(name(4, 16), "link.next");
        assert_eq!(name(4, 12), "keys[3]");
        assert_eq!(name(4, 56), "[1].link.prev");
        assert_eq!(name(0, 12), "[3]");
        assert_eq!(name(4, 18), "+18");
        assert_eq!(type_name(&program, TypeId(1)), "struct link *");
        assert_eq!(type_name(&program, TypeId(3)), "int[4]");
    }
}
