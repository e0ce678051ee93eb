//! From the syntax of a definition to a definition of the shape domain.
//!
//! That is a grammar: each case has to be null, or a block whose fields lead to all its other pieces. A definition of
//! another form, such as a pair of lists, is run as code down to the calls of those that have this one.

mod block;
mod bounds;

use std::rc::Rc;

use heapwise_domains::shape::definition::{
    Alternative, Choice, Condition, Conditions, Definition, IntegerParameter, Key, Parameter, Rules, Scope,
};
use heapwise_domains::shape::{Layout, Role, Side};

use self::block::Writer;
use crate::roles::role_of_parameter;
use crate::syntax::{Case, Declaration, DeclarationId};

/// A declaration as the prover takes it.
#[derive(Clone)]
pub struct Lowered {
    pub definition: Rc<Definition>,
    /// What became of each parameter but the root.
    pub slots: Vec<Slot>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    Pointer(Parameter),
    Integer(IntegerParameter),
}

/// What the rules for the callers of a declaration need to know of it.
struct Header {
    choice: Choice,
    slots: Vec<Slot>,
    /// For each parameter, whether it is only a bound.
    sides: Vec<Option<Side>>,
    /// The conditions of the case in which the root is null.
    at_leaf: Vec<Condition>,
}

/// For each declaration, unless it or one that it calls is no grammar.
pub fn lower(declarations: &[Declaration]) -> Vec<Option<Lowered>> {
    let headers: Vec<Option<Header>> = (bounds::sides(declarations).into_iter().enumerate())
        .map(|(id, sides)| header(declarations, id, sides))
        .collect();
    let own_rules = |id: DeclarationId| {
        let (mut rules, mut conditions) = (Rules::new(), Conditions::new());
        for (number, case) in declarations[id].cases.iter().enumerate().filter(|(_, case)| !case.is_null()) {
            let writer = Writer::new(case, &headers[id].as_ref()?.slots);
            writer.write(key(id, number, case.root_block()?.layout()), &headers, &mut rules, &mut conditions)?;
        }
        Some((rules, conditions))
    };
    let parts: Vec<Option<(Rules, Conditions)>> = (0..declarations.len()).map(own_rules).collect();
    let whole = |id: DeclarationId| {
        let Header { choice, slots, at_leaf, .. } = headers[id].as_ref()?;
        let (mut rules, mut conditions) = (Rules::new(), Conditions::from([(Scope::RootLeaf, at_leaf.clone())]));
        for callee in crate::syntax::reached_from(declarations, id) {
            let (its_rules, its_conditions) = parts[callee].clone()?;
            rules.extend(its_rules);
            conditions.extend(its_conditions);
        }
        let definition = Definition::new(choice.clone(), rules, None)?.with_conditions(conditions);
        Some(Lowered { definition: Rc::new(definition), slots: slots.clone() })
    };
    (0..declarations.len()).map(whole).collect()
}

/// The low bits of the form are left for the further blocks of a case.
fn key(id: DeclarationId, case: usize, layout: Layout) -> Key {
    Key { layout, tags: u32::MAX - id as u32, form: (case as u32) << 16 }
}

/// The declaration that a rule comes from, if it does from one.
pub fn declaration_of(key: Key, declarations: &[Declaration]) -> Option<&Declaration> {
    declarations.get((u32::MAX - key.tags) as usize)
}

fn header(declarations: &[Declaration], id: DeclarationId, sides: Vec<Option<Side>>) -> Option<Header> {
    let declaration = &declarations[id];
    let slot = |index: usize| match declaration.parameters[index] {
        true => pointer_parameter(declarations, id, index).map(Slot::Pointer),
        false => Some(Slot::Integer(IntegerParameter::Declared { definition: id as u32, index: index as u32 })),
    };
    let slots: Vec<Slot> = (1..declaration.parameters.len()).map(slot).collect::<Option<_>>()?;
    (1..slots.len()).all(|index| !slots[..index].contains(&slots[index])).then_some(())?;

    let (mut choice, mut at_leaf) = (vec![], vec![]);
    for (number, case) in declaration.cases.iter().enumerate() {
        if case.is_null() && !choice.contains(&Alternative::NULL) {
            choice.push(Alternative::NULL);
            at_leaf = Writer::new(case, &slots).leaf()?;
        } else {
            let block = case.root_block()?;
            choice
                .push(Alternative::Block { key: key(id, number, block.layout()), offset: block.offset.checked_neg()? });
        }
    }
    choice.sort();
    Some(Header { choice, slots, sides, at_leaf })
}

/// Folding names a parameter after the field that stores it, and so the same name lets a block fit the rule.
fn pointer_parameter(declarations: &[Declaration], id: DeclarationId, index: usize) -> Option<Parameter> {
    declarations[id].cases.iter().find_map(|case: &Case| {
        let block = case.root_block()?;
        let cell = block.cells().iter().find(|cell| cell.value.as_variable() == Some(case.parameters[index]))?;
        Some(match role_of_parameter(declarations, id, index) {
            Some(Role::Back) => Parameter::Back((cell.offset as i64).checked_add(block.offset)?),
            _ => Parameter::Shared(block.layout(), cell.offset as i64),
        })
    })
}
