//! Operations on two values, which must first agree on their leaders.

use smallvec::SmallVec;

use super::{Alias, WithEqualities};
use crate::numeric::{Constraint, Linear, Node, Numeric, identity};

impl<N: Numeric> WithEqualities<N> {
    /// The inner value as it would be with other aliases, which must hold here.
    pub(super) fn inner_for(&self, aliases: &[Alias]) -> N {
        if self.aliases.iter().map(|alias| alias.node).eq(aliases.iter().map(|alias| alias.node)) {
            return self.inner.clone();
        }
        let is_leader = |node: &Node| aliases.binary_search_by_key(node, |alias| alias.node).is_err();
        let mut leaders = identity(self.nodes().into_iter().filter(is_leader));
        for (node, value) in &mut leaders {
            if let Some(alias) = self.alias(*node) {
                *value = alias.value();
            }
        }
        self.inner.rename(&leaders)
    }

    /// The equalities that hold on both sides, also those between nodes that are constant on each.
    fn common_aliases(&self, other: &Self, nodes: &[Node]) -> Vec<Alias> {
        let mut values = SmallVec::<[(Node, Linear, Linear); 12]>::with_capacity(nodes.len());
        values.extend(nodes.iter().map(|&node| (node, self.simplify(&node.into()), other.simplify(&node.into()))));
        values.retain(|(_, left, right)| left != right || left.as_constant().is_none());
        let key = |at: usize| {
            let (_, left, right) = &values[at];
            (left.terms(), right.terms(), left.constant() - right.constant())
        };
        let mut order: SmallVec<[usize; 12]> = (0..values.len()).collect();
        order.sort_unstable_by_key(|&at| (key(at), at));
        let mut aliases = Vec::new();
        for class in order.chunk_by(|&left, &right| key(left) == key(right)) {
            let (leader, value, _) = &values[class[0]];
            aliases.extend(class[1..].iter().filter_map(|&at| {
                let offset = i64::try_from(values[at].1.constant() - value.constant()).ok()?.into();
                Some(Alias { node: values[at].0, leader: *leader, offset })
            }));
        }
        aliases.sort_unstable_by_key(|alias| alias.node);
        aliases
    }

    /// Those of the forms `x != 0` and `x != y`, of which there are finitely many.
    pub(super) fn plain_disequalities(&self) -> impl Iterator<Item = &Linear> {
        self.non_zero
            .iter()
            .filter(|value| matches!(value.terms(), [(_, 1)] | [(_, -1), (_, 1)]) && value.constant() == 0)
    }

    /// Keeps the disequalities that hold on both sides, out of our own, the `proposed` ones and each `x != 0`.
    pub(super) fn upper_bound<'a>(
        &self,
        other: &Self,
        proposed: impl Iterator<Item = &'a Linear>,
        combine: impl Fn(&N, &N) -> N,
    ) -> Self {
        if self.is_bottom() {
            return other.clone();
        }
        if other.is_bottom() {
            return self.clone();
        }
        let mut nodes = self.nodes();
        let other_nodes = other.nodes();
        nodes.retain(|node| other_nodes.binary_search(node).is_ok());
        let aliases = self.common_aliases(other, &nodes);
        let inner = combine(&self.inner_for(&aliases), &other.inner_for(&aliases));

        let excludes = |side: &Self, value: &Linear| side.entails(&Constraint::NonZero(value.clone()));
        let is_shared = |value: &Linear| other.non_zero.binary_search(value).is_ok() || excludes(other, value);
        let mut non_zero: Vec<Linear> = self.non_zero.iter().filter(|value| is_shared(value)).cloned().collect();
        let is_new = |value: &&Linear| self.non_zero.binary_search(value).is_err();
        non_zero.extend(proposed.filter(is_new).filter(|value| excludes(self, value)).cloned());
        let unary = nodes.into_iter().map(Linear::from).filter(|value| is_new(&value));
        non_zero.extend(unary.filter(|value| {
            excludes(self, value) && excludes(other, value) && !inner.entails(&Constraint::NonZero(value.clone()))
        }));
        let mut result =
            WithEqualities { inner, aliases: aliases.into(), non_zero: non_zero.into(), products: Default::default() };
        result.reduce();
        result
    }

    /// Narrows the inner value, and takes over the facts of `other` that can be gained only finitely often:
    /// equalities and plain disequalities.
    pub(super) fn narrowed(&self, other: &Self) -> Self {
        if other.is_bottom() {
            return other.clone();
        }
        let mut result = self.clone();
        result.inner = self.inner.narrow(&other.inner_for(&self.aliases));
        other.aliases.iter().for_each(|alias| result.add(&alias.constraint()));
        result.non_zero.to_mut().extend(other.plain_disequalities().cloned());
        result.reduce();
        result
    }
}
