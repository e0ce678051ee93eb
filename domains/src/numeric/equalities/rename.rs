//! Carries equalities and disequalities to another set of nodes.

use smallvec::SmallVec;

use super::{Alias, WithEqualities};
use crate::numeric::{Linear, Node, Numeric};

impl<N: Numeric> WithEqualities<N> {
    pub(super) fn renamed(&self, new_nodes: &[(Node, Linear)]) -> Self {
        // Sorting by their simplified terms brings together the new nodes that differ by a constant.
        let mut resolved = SmallVec::<[(Node, Linear); 16]>::with_capacity(new_nodes.len());
        resolved.extend(new_nodes.iter().filter_map(|(node, value)| Some((*node, self.resolve(value)?))));
        let simple: SmallVec<[Linear; 16]> = resolved.iter().map(|(_, value)| self.inner.simplify(value)).collect();
        let mut order: SmallVec<[usize; 24]> = (0..simple.len()).filter(|&at| !simple[at].terms().is_empty()).collect();
        order.sort_unstable_by_key(|&at| (simple[at].terms(), resolved[at].0));

        let mut aliases = Vec::new();
        let mut leaders: SmallVec<[(&Linear, Node); 24]> = SmallVec::new();
        for class in order.chunk_by(|&left, &right| simple[left].terms() == simple[right].terms()) {
            let (value, leader) = (&simple[class[0]], resolved[class[0]].0);
            leaders.push((value, leader));
            aliases.extend(class[1..].iter().filter_map(|&at| {
                let offset = i64::try_from(simple[at].constant() - value.constant()).ok()?.into();
                Some(Alias { node: resolved[at].0, leader, offset })
            }));
        }
        aliases.sort_unstable_by_key(|alias| alias.node);
        if !aliases.is_empty() {
            resolved.retain(|(node, _)| aliases.binary_search_by_key(node, |alias| alias.node).is_err());
        }

        let mut non_zero = Vec::with_capacity(self.non_zero.len());
        non_zero.extend(self.non_zero.iter().filter_map(|value| translate(value, &leaders)));
        let inner = self.inner.rename(&resolved);
        let mut result =
            WithEqualities { inner, aliases: aliases.into(), non_zero: non_zero.into(), products: Default::default() };
        result.reduce();
        result
    }
}

/// Writes a value over old nodes in terms of the new `leaders`, which are sorted by the terms of their old values.
fn translate(value: &Linear, leaders: &[(&Linear, Node)]) -> Option<Linear> {
    let with_terms = |sum: &Linear| {
        let index = leaders.binary_search_by(|leader| leader.0.terms().cmp(sum.terms())).ok()?;
        let (old, leader) = leaders[index];
        Some(Linear::from(leader).with_constant(sum.constant() - old.constant()))
    };
    let up_to_sign = |sum: &Linear| with_terms(sum).or_else(|| with_terms(&-sum.clone()).map(|negated| -negated));
    // A node without a copy may still be the one unknown in the value of a leader, as `a` is in `n = a + b`.
    let solved = |node: Node| {
        leaders.iter().filter(|leader| leader.0.coefficient(node).abs() == 1).find_map(|&(old, leader)| {
            let rest =
                old.checked_substitute(|other| if other == node { Some(0.into()) } else { up_to_sign(&other.into()) })?;
            Some((Linear::from(leader) - rest) * old.coefficient(node))
        })
    };
    up_to_sign(value).or_else(|| value.checked_substitute(|node| up_to_sign(&node.into()).or_else(|| solved(node))))
}
