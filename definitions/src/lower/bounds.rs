//! Finds the parameters that are only bounds, as `least` is in `least <= value`.
//!
//! An instance with a tighter bound is an instance with the looser one too, by induction on its derivation. So a call
//! may be given any tighter bound, which is what lets a sorted list be cut up and joined again.

use heapwise_domains::shape::Side;
use heapwise_ir::Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};

use crate::syntax::{Case, Declaration, Term, VariableId};

/// For each parameter of each declaration: `Lower` if it can always be decreased, `Upper` if it can be increased.
pub fn sides(declarations: &[Declaration]) -> Vec<Vec<Option<Side>>> {
    let all_integers = |declaration: &Declaration| {
        Vec::from_iter(
            declaration.parameters.iter().map(|&is_pointer| if is_pointer { vec![] } else { Side::BOTH.to_vec() }),
        )
    };
    let mut possible: Vec<Vec<Vec<Side>>> = declarations.iter().map(all_integers).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (id, declaration) in declarations.iter().enumerate() {
            for index in 0..declaration.parameters.len() {
                let mut kept = possible[id][index].clone();
                kept.retain(|&side| {
                    declaration.cases.iter().all(|case| can_loosen(case, case.parameters[index], side, &possible))
                });
                has_changed |= kept != possible[id][index];
                possible[id][index] = kept;
            }
        }
    }
    possible.into_iter().map(|parameters| parameters.iter().map(|sides| sides.first().copied()).collect()).collect()
}

fn can_loosen(case: &Case, variable: VariableId, side: Side, possible: &[Vec<Vec<Side>>]) -> bool {
    // The side on which the term then moves.
    let motion = |term: &Term| {
        let (_, factor) = term.variables.iter().find(|part| part.0 == variable)?;
        Some(if *factor > 0 { side } else { side.opposite() })
    };
    let mut fixed = case.cells().map(|cell| &cell.value).chain(case.blocks.iter().filter_map(|block| block.extent()));
    let constraints_hold = case.constraints.iter().all(|it| match (motion(&it.left.minus(&it.right)), it.relation) {
        (None, _) | (Some(Side::Lower), Less { .. } | LessOrEqual { .. }) => true,
        (motion, relation) => motion == Some(Side::Upper) && matches!(relation, Greater { .. } | GreaterOrEqual { .. }),
    });
    let calls_hold = case.calls.iter().all(|call| {
        let mut moved = call.arguments.iter().enumerate().filter_map(|(index, term)| Some((index, motion(term)?)));
        moved.all(|(index, side)| call.hole.is_none() && possible[call.definition][index].contains(&side))
    });
    fixed.all(|term| motion(term).is_none()) && constraints_hold && calls_hold
}
