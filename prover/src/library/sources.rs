//! Where the objects of one call may come from, as far as the usage rules allow.

use heapwise_client::{Api, Input, Operation, Rules};

use super::holdings::{Holding, Holdings};

/// The origin of one argument. The numbers are those of other inputs of the call.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Null,
    /// One that the client holds, and passes only here.
    Held(Holding),
    /// A node of an object that is not passed itself.
    NodeOfHeld(Holding),
    Same(usize),
    /// A node that another argument leads to.
    NodeOf(usize),
    /// The object that another argument is a view of, by its place among the owners.
    OwnerOf(usize, usize),
}

impl Source {
    pub fn holding(&self) -> Option<&Holding> {
        match self {
            Source::Held(holding) | Source::NodeOfHeld(holding) => Some(holding),
            _ => None,
        }
    }
}

pub(super) struct Supply<'a> {
    pub api: &'a Api,
    pub operation: &'a Operation,
    pub inputs: &'a [Input],
    pub holdings: &'a Holdings,
}

impl Supply<'_> {
    /// Each way to give all inputs a source.
    pub fn combinations(&self) -> Vec<Vec<Source>> {
        let mut all = product((0..self.inputs.len()).map(|input| self.sources(input)));
        all.retain(|sources| (0..sources.len()).all(|input| self.fits(input, sources)));
        all
    }

    fn rules(&self, input: usize) -> &Rules {
        &self.operation.parameters[self.inputs[input].parameter].rules
    }

    /// Whether the call needs an object that the caller owns.
    fn consumes(&self, input: usize) -> bool {
        let (rules, Input { kind, is_in_cell, .. }) = (self.rules(input), self.inputs[input]);
        let can_be_owned = self.holdings.keys().any(|key| *key == Holding::Object(kind));
        is_in_cell || rules.is_taken_over || (can_be_owned && (rules.is_freed || self.operation.destroys().is_some()))
    }

    fn sources(&self, input: usize) -> Vec<Source> {
        let (Input { kind, may_be_null, .. }, rules) = (self.inputs[input], self.rules(input));
        let mut sources = Vec::from_iter(may_be_null.then_some(Source::Null));
        let others = || (0..self.inputs.len()).filter(move |&other| other != input);
        if let Some(container) = others().find(|&other| Some(self.inputs[other].parameter) == rules.member_of) {
            sources.push(Source::NodeOf(container));
            return sources;
        }
        let is_of_kind = |key: &&Holding| matches!(key, Holding::Object(own) | Holding::View(own, _) if *own == kind);
        sources.extend(self.holdings.keys().filter(is_of_kind).cloned().map(Source::Held));
        for other in others() {
            let views = self.holdings.keys().filter_map(|key| match key {
                Holding::View(own, owners) if *own == self.inputs[other].kind => Some(owners.len()),
                _ => None,
            });
            sources.extend((0..views.max().unwrap_or(0)).map(|place| Source::OwnerOf(other, place)));
        }
        // A node goes only with the container that it came from.
        let lends = |other: usize| self.holdings.lent.contains(&(self.inputs[other].kind, kind));
        let containers = Vec::from_iter(others().filter(|&other| self.inputs[other].kind != kind && lends(other)));
        if !containers.is_empty() && !rules.is_taken_over {
            sources.extend(containers.into_iter().map(Source::NodeOf));
        } else if !self.consumes(input) {
            let lenders = self.holdings.lent.iter().filter(|(_, node)| *node == kind);
            sources.extend(lenders.map(|(owner, _)| Source::NodeOfHeld(Holding::Object(*owner))));
        }
        let is_left_alone = |other: &usize| {
            let are_both_changed = rules.is_changed && self.rules(*other).is_changed;
            !self.consumes(input) && !self.consumes(*other) && !are_both_changed
        };
        for earlier in (0..input).filter(|&earlier| self.inputs[earlier].kind == kind).filter(is_left_alone) {
            let is_lent = self.holdings.lent.iter().any(|(_, node)| *node == kind);
            sources.push(if is_lent { Source::NodeOf(earlier) } else { Source::Same(earlier) });
            sources.extend((is_lent && self.api.object_type(kind).layout.is_none()).then_some(Source::Same(earlier)));
        }
        sources
    }

    fn fits(&self, input: usize, sources: &[Source]) -> bool {
        let owners = |other: usize| match &sources[other] {
            Source::Held(Holding::View(_, owners)) => &owners[..],
            _ => &[],
        };
        let kind = self.inputs[input].kind;
        match sources[input] {
            Source::Same(other) | Source::NodeOf(other) => sources[other] != Source::Null,
            Source::OwnerOf(other, place) => owners(other).get(place).is_some_and(|owner| owner.kind == kind),
            // An iterator goes only with its own container, unless the call changes neither.
            Source::Held(Holding::Object(_)) => {
                !self.rules(input).is_changed || (0..sources.len()).flat_map(owners).all(|owner| owner.kind != kind)
            }
            _ => true,
        }
    }
}

/// The Cartesian product.
pub(super) fn product<T: Clone>(factors: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    factors.fold(vec![vec![]], |tuples, factor| {
        let longer = |tuple: &Vec<T>, item: &T| [&tuple[..], std::slice::from_ref(item)].concat();
        tuples.iter().flat_map(|tuple| factor.iter().map(move |item| longer(tuple, item))).collect()
    })
}
