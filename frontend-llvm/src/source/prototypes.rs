//! The prototypes of exported functions, from debug information.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use heapwise_ir::{CType, FunctionId, Layout, Member, Prototype, Prototypes};

use super::types::{encoding, is_record, members, tag};
use crate::llvm::{Node, NodeFacts, Value};

/// Callbacks that take callbacks make a type grow exponentially with its depth.
const MAX_DEPTH: usize = 14;

pub fn add_prototype(prototypes: &mut Prototypes, id: FunctionId, function: Value<'_>) {
    prototypes.hidden.extend(function.is_hidden().then_some(id));
    let ty = function.debug_node().filter(|_| function.describes_variables()).and_then(|node| node.facts().base);
    if let Some(ty) = ty {
        let prototype = Reader { prototypes, reads_layouts: true }.prototype(ty, 0);
        prototypes.functions.insert(id, prototype);
    }
}

struct Reader<'a> {
    prototypes: &'a mut Prototypes,
    /// A caller never builds the records that only members name.
    reads_layouts: bool,
}

impl Reader<'_> {
    fn prototype(&mut self, node: Node<'_>, depth: usize) -> Prototype {
        let mut elements = node.elements();
        let result = self.convert(elements.next().flatten(), "", depth + 2);
        let (listed, unlisted): (Vec<_>, Vec<_>) = elements.partition(Option::is_some);
        let parameters = listed.into_iter().map(|parameter| self.convert(parameter, "", depth + 2)).collect();
        Prototype { result, parameters, is_variadic: !unlisted.is_empty() }
    }

    /// `alias` is the nearest typedef name on the way here, which names a record without a tag.
    fn convert(&mut self, node: Option<Node<'_>>, alias: &str, depth: usize) -> CType {
        let Some(node) = node else { return CType::Void };
        let facts = node.facts();
        let (name, bytes) = (facts.name.to_string(), facts.size_bits.div_ceil(8));
        self.prototypes.headers.extend(header(&facts));
        let mut base = |alias: &str| Box::new(self.convert(facts.base, alias, depth + 1));
        match facts.tag {
            _ if depth > MAX_DEPTH => CType::Other,
            tag::BASE => match facts.encoding {
                encoding::FLOAT => CType::Float { name, bytes },
                encoding::COMPLEX => CType::Other,
                other => {
                    CType::Integer { name, bytes, signed: matches!(other, encoding::SIGNED | encoding::SIGNED_CHAR) }
                }
            },
            tag::ENUMERATION => {
                let values = node.elements().flatten().map(|enumerator| enumerator.facts().offset_bits as i64);
                CType::Enum { bytes, values: values.collect() }
            }
            tag::POINTER => CType::Pointer(base(alias)),
            tag::CONST => CType::Const(base(alias)),
            tag::VOLATILE | tag::RESTRICT | tag::ATOMIC => *base(alias),
            tag::TYPEDEF => CType::Typedef { meaning: base(&name), name },
            tag::SUBROUTINE => CType::Function(Box::new(self.prototype(node, depth))),
            _ if is_record(&facts) => self.record(node, &facts, if name.is_empty() { alias } else { &name }),
            _ => CType::Other,
        }
    }

    fn record(&mut self, node: Node<'_>, facts: &NodeFacts<'_>, name: &str) -> CType {
        if self.reads_layouts && !facts.is_declaration && !self.prototypes.layouts.contains_key(name) {
            let mut reader = Reader { prototypes: self.prototypes, reads_layouts: false };
            let members = members(node).filter(|member| !member.is_bit_field).map(|member| Member {
                name: member.name.to_string(),
                offset: member.offset_bits / 8,
                ty: reader.convert(member.base, "", 0),
            });
            let is_in_header = header(facts).is_some();
            let layout = Layout { size: facts.size_bits / 8, is_in_header, members: members.collect() };
            self.prototypes.layouts.insert(name.into(), layout);
        }
        CType::Record { name: name.into(), is_union: facts.tag == tag::UNION }
    }
}

/// The file of a declaration, if that is a header.
fn header(facts: &NodeFacts<'_>) -> Option<PathBuf> {
    let [directory, name] = facts.file?.file_parts();
    name.ends_with(b".h").then(|| Path::new(OsStr::from_bytes(directory)).join(OsStr::from_bytes(name)))
}
