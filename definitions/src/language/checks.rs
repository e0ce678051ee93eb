//! What can only be told once the whole file is read: which names are pointers, and whether recursion ends.

use super::{Parsed, Places};
use crate::syntax::{Case, Contents, Declaration, Term, leading_to};

fn is_pointer(case: &Case, term: &Term) -> bool {
    term.mentioned().any(|variable| case.variables[variable].is_pointer)
}

/// A name is a pointer if it is an address, is stored in a pointer field, or is compared with or passed as a pointer.
pub fn infer_sorts(definitions: &mut [Declaration]) {
    let mut signatures: Vec<Vec<bool>> = definitions.iter().map(|definition| definition.parameters.clone()).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (id, definition) in definitions.iter_mut().enumerate() {
            for case in &mut definition.cases {
                let mut pointers: Vec<_> = case.blocks.iter().map(|block| block.base).collect();
                pointers
                    .extend(case.cells().filter(|cell| cell.scalar.is_pointer).filter_map(|cell| cell.value.base()));
                for constraint in &case.constraints {
                    let sides = [&constraint.left, &constraint.right];
                    let has_pointer = sides.iter().any(|side| is_pointer(case, side));
                    pointers.extend(sides.into_iter().filter(|_| has_pointer).filter_map(Term::base));
                }
                let own: Vec<Term> = case.parameters.iter().copied().map(Term::of).collect();
                let calls = case.calls.iter().map(|call| (call.definition, call.hole, &call.arguments));
                for (callee, hole, arguments) in calls.chain([(id, None, &own)]) {
                    let places = |id: usize| (0..signatures[id].len()).map(move |index| (id, index));
                    let places: Vec<_> = places(callee).chain(hole.into_iter().flat_map(places)).collect();
                    for ((id, index), argument) in places.into_iter().zip(arguments) {
                        if signatures[id][index] {
                            pointers.extend(argument.base());
                        } else if is_pointer(case, argument) {
                            (signatures[id][index], has_changed) = (true, true);
                        }
                    }
                }
                for pointer in pointers {
                    has_changed |= !std::mem::replace(&mut case.variables[pointer].is_pointer, true);
                }
            }
        }
    }
    definitions.iter_mut().zip(signatures).for_each(|(definition, signature)| definition.parameters = signature);
}

pub fn check_sorts(definitions: &[Declaration], places: &[Places], pointer_bits: u8) -> Parsed<()> {
    let cases =
        definitions.iter().zip(places).flat_map(|(definition, places)| definition.cases.iter().zip(&places.cases));
    for (case, place) in cases {
        let name_in = |term: &Term| {
            let pointer = term.mentioned().map(|id| &case.variables[id]).find(|variable| variable.is_pointer)?;
            Some(if pointer.name.is_empty() { "an address".into() } else { format!("the pointer `{}`", pointer.name) })
        };
        let narrow = case.cells().filter(|cell| cell.scalar.bits != pointer_bits).map(|cell| &cell.value);
        if let Some(name) = narrow.chain(case.blocks.iter().filter_map(|block| block.extent())).find_map(name_in) {
            return place.error(format!("this case uses {name} as a number"));
        }
        let sides = case.constraints.iter().flat_map(|constraint| [&constraint.left, &constraint.right]);
        let arguments = case.calls.iter().flat_map(|call| &call.arguments);
        let terms = case.cells().map(|cell| &cell.value).chain(sides).chain(arguments);
        if let Some(name) = terms.filter(|term| term.base().is_none()).find_map(name_in) {
            return place.error(format!("this case computes with {name}, to which only a constant can be added"));
        }
        for call in &case.calls {
            if let Some(hole) = call.hole.filter(|&hole| !leading_to(definitions, hole)[call.definition]) {
                let (whole, part) = (&definitions[call.definition].name, &definitions[hole].name);
                return place.error(format!("a `{whole}` has no `{part}` in it, so it cannot stop at one"));
            }
        }
    }
    Ok(())
}

/// The definitions for which `holds` is true of some case, given those for which that is known already.
fn least_solution(definitions: &[Declaration], holds: impl Fn(&Case, &[bool]) -> bool) -> Vec<bool> {
    let (mut known, mut has_changed) = (vec![false; definitions.len()], true);
    while std::mem::take(&mut has_changed) {
        for (id, definition) in definitions.iter().enumerate() {
            if !known[id] && definition.cases.iter().any(|case| holds(case, &known)) {
                (known[id], has_changed) = (true, true);
            }
        }
    }
    known
}

pub fn check_base_cases(definitions: &[Declaration], places: &[Places]) -> Parsed<()> {
    let is_finite = least_solution(definitions, |case, known| {
        let is_empty_segment = |definition, hole| hole == Some(definition);
        let elements_end = case.blocks.iter().all(|block| match &block.contents {
            Contents::Array { element, count } => known[*element] || !count.variables.is_empty(),
            _ => true,
        });
        elements_end
            && case.calls.iter().all(|call| known[call.definition] || is_empty_segment(call.definition, call.hole))
    });
    if let Some(id) = is_finite.iter().position(|is_finite| !is_finite) {
        let name = &definitions[id].name;
        return places[id].name.error(format!("`{name}` has no base case: each of its cases goes on for ever"));
    }
    // Only cases without a block are followed, so a cycle among them would never get to the next block.
    let mut is_settled = vec![false; definitions.len()];
    let is_next = |id: usize, is_settled: &[bool]| {
        let blockless = definitions[id].cases.iter().filter(|case| case.blocks.is_empty());
        !is_settled[id] && blockless.flat_map(|case| &case.calls).all(|call| is_settled[call.definition])
    };
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for id in 0..definitions.len() {
            if is_next(id, &is_settled) {
                (is_settled[id], has_changed) = (true, true);
            }
        }
    }
    match is_settled.iter().position(|is_settled| !is_settled) {
        Some(id) => places[id].name.error(format!("`{}` can recurse without describing a block", definitions[id].name)),
        None => Ok(()),
    }
}
