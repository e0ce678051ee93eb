//! What definitions say about the purpose of each pointer field. That steers folding, and is never assumed.

use heapwise_domains::shape::{Layout, Role};

use super::syntax::{Case, Declaration, DeclarationId};

pub type FieldRole = (Layout, i64, Role);

/// A field owns what a call or a block starts at. One that stores a parameter points back if callers pass their own
/// block for that, and is shared if they hand their own parameter on.
pub fn declared(definitions: &[Declaration]) -> Vec<FieldRole> {
    let mut roles = vec![];
    for (id, definition) in definitions.iter().enumerate() {
        for (case, block) in definition.cases.iter().flat_map(|case| case.blocks.iter().map(move |block| (case, block)))
        {
            let layout = block.layout();
            for cell in block.cells().iter().filter(|cell| cell.scalar.is_pointer) {
                let Some(target) = cell.value.base().filter(|&target| target != block.base) else { continue };
                let role = match case.parameters.iter().position(|&parameter| parameter == target) {
                    Some(index) => role_of_parameter(definitions, id, index),
                    None => owns(case, target).then_some(Role::Owner),
                };
                roles.extend(role.map(|role| (layout, cell.offset as i64, role)));
            }
        }
    }
    // Of two structures over one type that disagree, neither decides.
    let disagrees = |&(layout, offset, role): &FieldRole| {
        roles.iter().any(|other| (other.0, other.1) == (layout, offset) && other.2 != role)
    };
    roles.iter().filter(|role| !disagrees(role)).copied().collect()
}

fn owns(case: &Case, target: usize) -> bool {
    case.blocks.iter().any(|block| block.base == target) || case.calls.iter().any(|call| call.root() == Some(target))
}

pub fn role_of_parameter(definitions: &[Declaration], id: DeclarationId, index: usize) -> Option<Role> {
    let cases = definitions[id].cases.iter();
    let recursive = cases.flat_map(|case| case.calls.iter().map(move |call| (case, call)));
    let mut role = None;
    for (case, call) in recursive.filter(|(_, call)| call.definition == id && index != 0) {
        let Some(argument) = call.arguments[index].base() else { continue };
        if argument == case.parameters[index] {
            return Some(Role::Shared);
        }
        if case.blocks.iter().any(|block| block.base == argument) {
            role = Some(Role::Back);
        }
    }
    role
}
