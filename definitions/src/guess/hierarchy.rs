//! Inheritance as C programmers write it: a struct starts with a base struct, in which a tag tells what the whole is.

use std::collections::{BTreeMap, BTreeSet};

use heapwise_ir::{Command, Expr, Function, Program, Type, TypeId};

/// A record that starts with a base, and one value that its tag is given.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variant {
    pub record: TypeId,
    pub tag: u64,
}

/// The records that are derived from one base.
pub struct Hierarchy {
    pub tag_offset: u64,
    pub variants: BTreeSet<Variant>,
}

/// By their bases. A field is a tag if the code gives it constants, and never the same one in two derived records.
pub fn hierarchies(program: &Program) -> BTreeMap<TypeId, Hierarchy> {
    let mut candidates: BTreeMap<(TypeId, u64), BTreeSet<Variant>> = BTreeMap::new();
    for command in program.functions.iter().flat_map(Function::commands) {
        for (whole, base, offset, tag) in constants_stored(program, command) {
            if let Some(record) = derived_record(program, whole, base) {
                candidates.entry((base, offset)).or_default().insert(Variant { record, tag });
            }
        }
    }
    let mut hierarchies: BTreeMap<TypeId, Hierarchy> = BTreeMap::new();
    for ((base, tag_offset), variants) in candidates {
        let tags = BTreeSet::from_iter(variants.iter().map(|variant| variant.tag));
        let records = BTreeSet::from_iter(variants.iter().map(|variant| variant.record));
        let is_better = hierarchies.get(&base).is_none_or(|known| known.variants.len() < variants.len());
        if records.len() > 1 && tags.len() == variants.len() && is_better {
            hierarchies.insert(base, Hierarchy { tag_offset, variants });
        }
    }
    hierarchies
}

/// The address and the type of a record, an offset in it and the constant, for each such store by a command or its callee.
fn constants_stored<'a>(program: &'a Program, command: &'a Command) -> Vec<(&'a Expr, TypeId, u64, u64)> {
    let store = |command: &'a Command| match command {
        Command::Store { address: Expr::Field { base, record, offset }, value } => {
            Some((&**base, *record, *offset, value))
        }
        _ => None,
    };
    let stores: Vec<_> = match command {
        Command::Call { callee: Expr::Function(callee), arguments, .. } => {
            let callee = program.function(*callee);
            let passed = |expr: &'a Expr| match expr {
                Expr::Var(variable, _) => arguments.get(callee.parameters.iter().position(|own| own == variable)?),
                other => Some(other),
            };
            let stores = callee.commands().filter_map(store);
            stores
                .filter_map(|(base, record, offset, value)| Some((passed(base)?, record, offset, passed(value)?)))
                .collect()
        }
        _ => store(command).into_iter().collect(),
    };
    let of_constant = |(base, record, offset, value): (&'a Expr, TypeId, u64, &Expr)| match *value {
        Expr::Const { value, scalar } if !scalar.is_pointer => Some((base, record, offset, value)),
        _ => None,
    };
    stores.into_iter().filter_map(of_constant).collect()
}

/// The record of which `address` names the first member, if that is a `base`.
fn derived_record(program: &Program, address: &Expr, base: TypeId) -> Option<TypeId> {
    let Expr::Field { record, offset: 0, .. } = *address else { return None };
    let Type::Record(whole) = &program.types[record.index()] else { return None };
    (!whole.is_union && whole.fields.first()?.ty == base).then_some(record)
}
