//! Source types from debug information. A record that several inputs describe alike is one type.

use heapwise_ir::{Field, Record, Type, TypeId};
use rustc_hash::FxHashMap;

use crate::llvm::{self, Module, Node, NodeFacts};

/// Past this many pointers, arrays and typedefs on one type, it is not known. Records do not count.
pub(super) const MAX_DEPTH: usize = 100;

pub(super) mod tag {
    pub const ARRAY: u32 = 0x01;
    pub const CLASS: u32 = 0x02;
    pub const ENUMERATION: u32 = 0x04;
    pub const MEMBER: u32 = 0x0d;
    pub const POINTER: u32 = 0x0f;
    pub const REFERENCE: u32 = 0x10;
    pub const STRUCTURE: u32 = 0x13;
    pub const SUBROUTINE: u32 = 0x15;
    pub const TYPEDEF: u32 = 0x16;
    pub const UNION: u32 = 0x17;
    pub const BASE: u32 = 0x24;
    pub const CONST: u32 = 0x26;
    pub const VOLATILE: u32 = 0x35;
    pub const RESTRICT: u32 = 0x37;
    pub const ATOMIC: u32 = 0x47;
}

pub(super) mod encoding {
    pub const COMPLEX: u32 = 0x03;
    pub const FLOAT: u32 = 0x04;
    pub const SIGNED: u32 = 0x05;
    pub const SIGNED_CHAR: u32 = 0x06;
}

#[derive(PartialEq, Eq, Hash)]
struct RecordKey {
    name: String,
    size: u64,
    /// Tells records without a tag apart; 0 for the others, since preprocessing moves lines.
    line: u32,
    members: Vec<(String, u64)>,
}

/// A record of the current module that an LLVM struct may stand for.
pub(super) struct Candidate {
    pub id: TypeId,
    /// The offset of each member but the bit-fields, and whether it is a pointer.
    pub members: Vec<(u64, bool)>,
}

#[derive(Default)]
pub struct Types<'m> {
    pub(super) table: Vec<Type>,
    interned: FxHashMap<Type, TypeId>,
    records: FxHashMap<RecordKey, TypeId>,
    by_node: FxHashMap<Node<'m>, Option<TypeId>>,
    /// Fields are filled in afterwards, so that no chain of records deepens the recursion.
    unfilled: Vec<(Node<'m>, TypeId)>,
    /// By name and size.
    pub(super) candidates: FxHashMap<(String, u64), Vec<Candidate>>,
    pub(super) by_layout: FxHashMap<llvm::Type<'m>, Option<TypeId>>,
}

pub(super) fn is_record(facts: &NodeFacts<'_>) -> bool {
    matches!(facts.tag, tag::STRUCTURE | tag::UNION | tag::CLASS)
}

pub(super) fn members(record: Node<'_>) -> impl Iterator<Item = NodeFacts<'_>> {
    record.elements().flatten().map(Node::facts).filter(|member| member.tag == tag::MEMBER)
}

impl<'m> Types<'m> {
    /// Reads all types of the module that is lowered next.
    pub fn enter(&mut self, module: Module<'m>) {
        let nodes = module.debug_types();
        for &node in &nodes {
            self.described(Some(node));
        }
        self.candidates.clear();
        for node in nodes.into_iter().filter(|node| is_record(&node.facts())) {
            let Some(id) = self.described(Some(node)) else { continue };
            let Type::Record(record) = &self.table[id.index()] else { continue };
            let key = (record.name.clone(), record.size);
            let members = members(node).filter(|member| !member.is_bit_field).map(|member| {
                let ty = self.described(member.base);
                (member.offset_bits / 8, ty.is_some_and(|ty| matches!(self.table[ty.index()], Type::Pointer(_))))
            });
            let candidate = Candidate { id, members: members.collect() };
            self.candidates.entry(key).or_default().push(candidate);
        }
    }

    pub fn described(&mut self, node: Option<Node<'m>>) -> Option<TypeId> {
        let id = self.convert(node, 0);
        while let Some((node, id)) = self.unfilled.pop() {
            let fields = members(node).filter_map(|member| self.field(&member)).collect();
            if let Type::Record(record) = &mut self.table[id.index()] {
                record.fields = fields;
            }
        }
        id
    }

    pub fn get(&self, id: TypeId) -> &Type {
        &self.table[id.index()]
    }

    pub fn is_pointer(&self, id: TypeId) -> bool {
        matches!(self.table[id.index()], Type::Pointer(_))
    }

    pub fn pointer_to(&mut self, target: TypeId) -> TypeId {
        self.intern(Type::Pointer(Some(target)))
    }

    /// The table, in which a pointer to a record that one input only declares points to another's definition.
    pub fn finish(mut self) -> Vec<Type> {
        let mut definitions: FxHashMap<String, Option<TypeId>> = FxHashMap::default();
        for (index, ty) in self.table.iter().enumerate() {
            if let Type::Record(record) = ty {
                let entry = definitions.entry(record.name.clone());
                entry.and_modify(|ambiguous| *ambiguous = None).or_insert(Some(TypeId(index as u32)));
            }
        }
        for index in 0..self.table.len() {
            if let Type::Pointer(Some(target)) = self.table[index]
                && let Type::Opaque { name } = &self.table[target.index()]
                && let Some(&Some(record)) = definitions.get(name)
            {
                self.table[index] = Type::Pointer(Some(record));
            }
        }
        self.table
    }

    pub(super) fn intern(&mut self, ty: Type) -> TypeId {
        *self.interned.entry(ty).or_insert_with_key(|ty| {
            self.table.push(ty.clone());
            TypeId(self.table.len() as u32 - 1)
        })
    }

    fn convert(&mut self, node: Option<Node<'m>>, depth: usize) -> Option<TypeId> {
        let node = node.filter(|_| depth < MAX_DEPTH)?;
        if let Some(&known) = self.by_node.get(&node) {
            return known;
        }
        let facts = node.facts();
        let bytes = facts.size_bits.div_ceil(8);
        let id = match facts.tag {
            tag::BASE => Some(self.intern(match facts.encoding {
                encoding::FLOAT | encoding::COMPLEX => Type::Float { bytes },
                other => Type::Int { bytes, signed: matches!(other, encoding::SIGNED | encoding::SIGNED_CHAR) },
            })),
            tag::ENUMERATION if facts.base.is_none() => Some(self.intern(Type::Int { bytes, signed: true })),
            tag::POINTER | tag::REFERENCE => {
                let target = self.convert(facts.base, depth + 1);
                Some(self.intern(Type::Pointer(target)))
            }
            tag::ARRAY => {
                let dimensions: Vec<Node<'m>> = node.elements().flatten().take(MAX_DEPTH).collect();
                let element = self.convert(facts.base, depth + 1)?;
                let wrap = |element, range: &Node<'m>| self.intern(Type::Array { element, count: range.facts().count });
                Some(dimensions.iter().rev().fold(element, wrap))
            }
            tag::SUBROUTINE => Some(self.intern(Type::Function)),
            _ if is_record(&facts) => Some(self.record(node, &facts)),
            other => {
                let id = self.convert(facts.base, depth + 1);
                if other == tag::TYPEDEF
                    && let Some(Type::Record(record)) = id.map(|id| &mut self.table[id.index()])
                    && record.name.is_empty()
                {
                    record.name = facts.name.into();
                }
                id
            }
        };
        self.by_node.insert(node, id);
        id
    }

    fn record(&mut self, node: Node<'m>, facts: &NodeFacts<'m>) -> TypeId {
        let (name, size) = (facts.name.to_string(), facts.size_bits / 8);
        if facts.is_declaration {
            return self.intern(Type::Opaque { name });
        }
        let line = if name.is_empty() { facts.line } else { 0 };
        let members = members(node).map(|member| (member.name.into(), member.offset_bits)).collect();
        *self.records.entry(RecordKey { name: name.clone(), size, line, members }).or_insert_with(|| {
            let id = TypeId(self.table.len() as u32);
            self.table.push(Type::Record(Record { name, size, is_union: facts.tag == tag::UNION, fields: vec![] }));
            self.unfilled.push((node, id));
            id
        })
    }

    /// A bit-field covers the bytes that it touches.
    fn field(&mut self, member: &NodeFacts<'m>) -> Option<Field> {
        let offset = member.offset_bits / 8;
        let size = member.offset_bits.checked_add(member.size_bits)?.div_ceil(8) - offset;
        Some(Field { name: member.name.to_string(), offset, size, ty: self.convert(member.base, 0)? })
    }
}
