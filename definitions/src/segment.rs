//! Segments of any definition (section 3.3 of the paper): a structure with one of its recursive calls left out.
//!
//! A segment takes the parameters of the whole, then those of the hole.

use std::collections::{BTreeMap, BTreeSet};

use heapwise_ir::Comparison;

use super::syntax::{AT_MOST, Call, Case, Declaration, DeclarationId, Term, leading_to};

/// Adds the segments that end at a `hole`, and returns the segment of each definition that can have one.
pub fn derive(definitions: &mut Vec<Declaration>, hole: DeclarationId) -> Vec<Option<DeclarationId>> {
    let count = definitions.len();
    derive_among(definitions, count, hole)
}

/// Only the first `count` definitions get segments.
fn derive_among(definitions: &mut Vec<Declaration>, count: usize, hole: DeclarationId) -> Vec<Option<DeclarationId>> {
    let family = Family::new(definitions, count, hole);
    let segments = family.each(|segments, whole| {
        let mut cases: Vec<Case> = family.empty_case(whole).into_iter().collect();
        for case in &family.definitions[whole].cases {
            for (index, segment) in family.candidates(case, segments) {
                let (mut case, end) = family.with_end(case);
                case.calls[index].definition = segment;
                case.calls[index].arguments.extend(end);
                cases.push(case);
            }
        }
        cases
    });
    let ids = family.ids;
    definitions.extend(segments);
    ids
}

/// Replaces each segment in the definitions by a call of a derived one. Returns `whole`, or its segment to `hole`.
pub fn resolve_all(
    definitions: &mut Vec<Declaration>,
    whole: DeclarationId,
    hole: Option<DeclarationId>,
) -> Option<DeclarationId> {
    let calls = definitions.iter().flat_map(|definition| &definition.cases).flat_map(|case| &case.calls);
    let holes: BTreeSet<DeclarationId> = calls.filter_map(|call| call.hole).chain(hole).collect();
    let written = definitions.len();
    let segments: BTreeMap<_, _> =
        holes.into_iter().map(|hole| (hole, derive_among(definitions, written, hole))).collect();
    for call in definitions.iter_mut().flat_map(|it| &mut it.cases).flat_map(|case| &mut case.calls) {
        if let Some(hole) = call.hole.take() {
            call.definition = segments[&hole][call.definition]?;
        }
    }
    hole.map_or(Some(whole), |hole| segments[&hole][whole])
}

/// As [`derive`], for a check, which cannot guess the branch that has the hole. It visits all and counts the holes.
pub fn derive_for_check(
    definitions: &mut Vec<Declaration>,
    whole: DeclarationId,
    hole: DeclarationId,
    bits: u8,
) -> Vec<Option<DeclarationId>> {
    let family = Family::new(definitions, definitions.len(), hole);
    let on_the_way =
        (0..definitions.len()).filter(|&id| family.ids[id].is_some() && leading_to(definitions, id)[whole]);
    let mut cases = on_the_way.flat_map(|id| &family.definitions[id].cases);
    if cases.all(|case| family.candidates(case, &family.ids).count() <= 1) {
        return derive(definitions, hole);
    }
    let counting = family.each(|segments, whole| {
        let empty = family.empty_case(whole).map(|case| (case, Term::number(1)));
        let others = family.definitions[whole].cases.iter().map(|original| {
            let ((mut case, end), mut sum) = (family.with_end(original), Term::number(0));
            for (index, segment) in family.candidates(original, segments) {
                let below = Term::of(case.variable("holes below", false));
                case.calls[index].definition = segment;
                case.calls[index].arguments.extend(end.iter().chain([&below]).cloned());
                sum = sum.plus(&below);
            }
            (case, sum)
        });
        let counted = |(mut case, sum): (Case, Term)| {
            let holes = case.parameter("holes", false);
            case.require(&holes, Comparison::Equal, &sum);
            case
        };
        empty.into_iter().chain(others).map(counted).collect()
    });
    let counters = family.ids.clone();
    let with_one_hole = |whole: DeclarationId, is_null: bool| {
        let (mut case, end) = family.with_end(&header(&family.definitions[whole]));
        let holes = Term::of(case.variable("holes", false));
        let arguments = case.parameters.iter().copied().map(Term::of).chain([holes.clone()]).collect();
        case.calls.extend(counters[whole].map(|counter| Call::new(counter, arguments)));
        // Any leaf will do as an end that is null.
        let null = case.null(bits);
        case.require(&end[0], if is_null { Comparison::Equal } else { Comparison::NotEqual }, &null);
        case.require(&Term::number(1), if is_null { AT_MOST } else { Comparison::Equal }, &holes);
        case
    };
    let segments = family.each(|_, whole| vec![with_one_hole(whole, true), with_one_hole(whole, false)]);
    let ids = counters.iter().map(|counter| counter.map(|counter| counter + counting.len())).collect();
    definitions.extend(counting.into_iter().chain(segments));
    ids
}

/// The definitions that lead to one hole.
struct Family {
    definitions: Vec<Declaration>,
    hole: DeclarationId,
    /// The number that the segment of each will have.
    ids: Vec<Option<DeclarationId>>,
}

/// A case that has only the parameters.
fn header(definition: &Declaration) -> Case {
    let mut case = Case::default();
    definition.parameters.iter().for_each(|&is_pointer| drop(case.parameter("", is_pointer)));
    case
}

impl Family {
    fn new(definitions: &[Declaration], count: usize, hole: DeclarationId) -> Family {
        let mut fresh = definitions.len()..;
        let ids = leading_to(definitions, hole)
            .into_iter()
            .enumerate()
            .map(|(id, leads)| if leads && id < count { fresh.next() } else { None });
        Family { definitions: definitions.to_vec(), hole, ids: ids.collect() }
    }

    fn each(&self, cases: impl Fn(&[Option<DeclarationId>], DeclarationId) -> Vec<Case>) -> Vec<Declaration> {
        let members = (0..self.ids.len()).filter(|&whole| self.ids[whole].is_some());
        members.map(|whole| Declaration::of_cases(&self.definitions[whole].name, cases(&self.ids, whole))).collect()
    }

    /// The calls that can hold the hole, each with its segment.
    fn candidates<'a>(
        &self,
        case: &'a Case,
        segments: &'a [Option<DeclarationId>],
    ) -> impl Iterator<Item = (usize, DeclarationId)> + 'a {
        let plain = case.calls.iter().enumerate().filter(|(_, call)| call.hole.is_none());
        plain.filter_map(|(index, call)| Some((index, segments[call.definition]?)))
    }

    fn with_end(&self, case: &Case) -> (Case, Vec<Term>) {
        let mut case = case.clone();
        let parameters = self.definitions[self.hole].parameters.iter();
        let end = parameters.map(|&is_pointer| case.parameter("end", is_pointer)).collect();
        (case, end)
    }

    fn empty_case(&self, whole: DeclarationId) -> Option<Case> {
        let (mut case, end) = self.with_end(&header(&self.definitions[whole]));
        for (start, end) in end.iter().enumerate().filter(|_| whole == self.hole) {
            case.require(&Term::of(start), Comparison::Equal, end);
        }
        (whole == self.hole).then_some(case)
    }
}
