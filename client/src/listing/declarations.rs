//! What a listing declares before `main`. It names no header of the library, since debug information does not say
//! which one declares a function.

use std::collections::{BTreeMap, BTreeSet};

use heapwise_ir::{CType, Member, Prototype};
use indexmap::{IndexMap, IndexSet};

use crate::names::is_identifier;
use crate::{Api, Operation};

pub struct Declarations<'a> {
    api: &'a Api,
    pub headers: BTreeSet<&'static str>,
    /// Each record, and if it must be complete, the members that the client names, by offset.
    records: IndexMap<String, Option<BTreeMap<u64, Member>>>,
    typedefs: IndexMap<String, String>,
    functions: IndexSet<String>,
}

impl<'a> Declarations<'a> {
    pub fn new(api: &'a Api) -> Self {
        let headers = BTreeSet::from(["stddef.h"]);
        Declarations { api, headers, records: IndexMap::new(), typedefs: IndexMap::new(), functions: IndexSet::new() }
    }

    /// The declaration of `declarator`, which may be empty, as a `ty`.
    pub fn declare(&mut self, ty: &CType, declarator: &str) -> String {
        let base = match ty {
            CType::Pointer(target) if matches!(**target, CType::Function(_)) => {
                return self.declare(target, &format!("(*{declarator})"));
            }
            CType::Pointer(target) => return self.declare(target, &format!("*{declarator}")),
            CType::Const(inner) if matches!(**inner, CType::Pointer(_)) => return self.declare(inner, declarator),
            CType::Const(inner) => return format!("const {}", self.declare(inner, declarator)),
            CType::Function(prototype) => return self.declare_function(prototype, declarator, &[]),
            CType::Typedef { name, meaning } if name.starts_with("__") || !is_identifier(name) => {
                return self.declare(meaning, declarator);
            }
            CType::Typedef { name, meaning } => self.typedef(name, meaning),
            CType::Integer { name, bytes, signed } => integer(name, *bytes, *signed),
            CType::Enum { bytes, .. } => integer("", *bytes, true),
            CType::Float { bytes, .. } => match bytes {
                4 => "float".into(),
                8 => "double".into(),
                _ => "long double".into(),
            },
            CType::Record { name, .. } => {
                self.records.entry(name.clone()).or_default();
                format!("struct {}", tag(name))
            }
            _ => "void".into(),
        };
        format!("{base} {declarator}").trim_end().into()
    }

    pub fn declare_function(&mut self, prototype: &Prototype, declarator: &str, names: &[&str]) -> String {
        let name = |index: usize| names.get(index).copied().filter(|name| is_identifier(name)).unwrap_or("");
        let parameters = prototype.parameters.iter().enumerate();
        let mut parameters: Vec<String> = parameters.map(|(index, ty)| self.declare(ty, name(index))).collect();
        match (parameters.is_empty(), prototype.is_variadic) {
            (true, false) => parameters.push("void".into()),
            (false, true) => parameters.push("...".into()),
            _ => {}
        }
        self.declare(&prototype.result, &format!("{declarator}({})", parameters.join(", ")))
    }

    fn typedef(&mut self, name: &str, meaning: &CType) -> String {
        if let Some(header) = standard_header(name) {
            self.headers.insert(header);
        } else if !self.typedefs.contains_key(name) {
            let declaration = self.declare(meaning, name);
            self.typedefs.insert(name.into(), format!("typedef {declaration};\n"));
        }
        name.into()
    }

    pub fn add_operation(&mut self, operation: &Operation) {
        let names: Vec<&str> = operation.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let declaration = self.declare_function(&operation.prototype, &operation.name, &names);
        self.complete(&operation.prototype.result, None);
        self.functions.insert(format!("{declaration};\n"));
    }

    /// If `ty` is a record, gives it its size, and this member.
    pub fn complete(&mut self, ty: &CType, member: Option<&Member>) {
        if let CType::Record { name, .. } = ty.plain() {
            member.into_iter().for_each(|member| drop(self.declare(&member.ty, "")));
            let members = self.records.entry(name.clone()).or_default().get_or_insert_default();
            members.extend(member.map(|member| (member.offset, member.clone())));
        }
    }

    /// All but the `#include` lines.
    pub fn text(&mut self) -> String {
        let mut definitions = String::new();
        for (name, members) in self.records.clone() {
            definitions.extend(members.map(|members| self.definition(&name, &members)));
        }
        // A record that a typedef names first needs no declaration of its own.
        let is_named = |name: &&String| {
            self.typedefs.values().any(|line| line.starts_with(&format!("typedef struct {} ", tag(name))))
        };
        let tags: String =
            self.records.keys().filter(|name| !is_named(name)).map(|name| format!("struct {};\n", tag(name))).collect();
        let (typedefs, functions): (String, String) =
            (self.typedefs.values().cloned().collect(), self.functions.iter().cloned().collect());
        tags + &typedefs + &definitions + &functions
    }

    /// What the client does not name is padding, which keeps the size and the offsets.
    fn definition(&mut self, name: &str, members: &BTreeMap<u64, Member>) -> String {
        let layout = self.api.kind_named(name).and_then(|kind| self.api.object_type(kind).layout.as_ref());
        let size = layout.map_or(1, |layout| layout.size.max(1));
        let padding = |from: u64, to: u64| (from < to).then(|| format!("    char bytes_from_{from}[{}];\n", to - from));
        let (mut body, mut end) = (String::new(), 0);
        for (&offset, member) in members {
            body.extend(padding(end, offset));
            body += &format!("    {};\n", self.declare(&member.ty, &member.name));
            end = offset + self.size_of(&member.ty);
        }
        body.extend(padding(end, size));
        let alignment = 1 << size.trailing_zeros().min(4);
        format!("struct {} {{\n{body}}} __attribute__((aligned({alignment})));\n", tag(name))
    }

    fn size_of(&self, ty: &CType) -> u64 {
        match ty.plain() {
            CType::Integer { bytes, .. } | CType::Float { bytes, .. } | CType::Enum { bytes, .. } => *bytes,
            _ => self.api.pointer_bytes,
        }
    }
}

fn tag(name: &str) -> &str {
    if is_identifier(name) { name } else { "unnamed" }
}

/// Debug information may call a type anything, and only C's own words may get into the program.
fn integer(name: &str, bytes: u64, signed: bool) -> String {
    let is_keyword = |word: &str| ["_Bool", "char", "short", "int", "long", "signed", "unsigned"].contains(&word);
    if name.split(' ').all(is_keyword) {
        return name.into();
    }
    let width = match bytes {
        1 => "char",
        2 => "short",
        4 => "int",
        _ => "long long",
    };
    if signed { width.into() } else { format!("unsigned {width}") }
}

fn standard_header(name: &str) -> Option<&'static str> {
    let width = name.trim_start_matches('u').strip_prefix("int").and_then(|rest| rest.strip_suffix("_t"));
    match name {
        "size_t" | "ptrdiff_t" | "wchar_t" => Some("stddef.h"),
        "FILE" => Some("stdio.h"),
        _ => width.filter(|width| ["8", "16", "32", "64", "ptr", "max"].contains(width)).map(|_| "stdint.h"),
    }
}
