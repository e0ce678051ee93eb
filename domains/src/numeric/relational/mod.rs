//! What octagons and polyhedra share: a range for each node, and independent blocks of linear relations.
//!
//! The cost of an operation follows the size of the blocks that it touches (Singh, Püschel and Vechev, "Fast
//! polyhedra abstract domain").

mod groups;
mod join;
mod projection;
mod query;
mod rename;
pub(super) mod system;
mod update;
mod widen;

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use smallvec::SmallVec;

use super::{Constraint, Interval, Intervals, Linear, Node, Numeric};
use crate::shared::Shared;
use system::System;

/// Which relations a domain keeps, and the algorithm that draws conclusions from them.
pub(super) trait Solver: Sized {
    /// Relations that would make a block larger are dropped.
    const MAX_NODES: usize;
    const MAX_INEQUALITIES: usize;

    /// Relations of the kind that is kept, which hold wherever `state` and `system` do.
    fn approximate(system: System, state: &Relational<Self>) -> System;

    /// Takes a normalized system. Moves the bounds that it implies into `ranges`, makes its equalities explicit and
    /// drops the rows that follow from the rest. Tells whether it may be worth normalizing and closing again;
    /// `None` if there is no solution.
    fn close(system: &mut System, ranges: &mut Intervals) -> Option<bool>;

    /// Prepares to answer questions on a block.
    fn load(block: &Block<Self>, ranges: &Intervals) -> Option<Self>;

    /// A lower bound of a sum of the block's nodes.
    fn minimum(&self, block: &Block<Self>, ranges: &Intervals, terms: &[(Node, i128)]) -> Option<i128>;

    /// Relations between the ascending `nodes` that hold in both values, which constrain no other node.
    fn hull(left: &Relational<Self>, right: &Relational<Self>, nodes: &[Node]) -> System;
}

/// A closed system whose rows connect all its nodes. It is replaced whenever the range of one of them changes.
pub(super) struct Block<S> {
    /// Ascending.
    pub nodes: SmallVec<[Node; 8]>,
    pub system: System,
    /// Loaded by the first question.
    solver: OnceCell<Option<S>>,
}

impl<S> Block<S> {
    fn new(system: System) -> Rc<Block<S>> {
        Rc::new(Block { nodes: system.sorted_nodes(), system, solver: OnceCell::new() })
    }
}

/// A relational domain. The default holds every valuation.
pub struct Relational<S> {
    /// As tight as the relations make them.
    pub(super) ranges: Intervals,
    /// Each node of each block, in ascending order.
    members: Shared<(Node, Rc<Block<S>>)>,
}

impl<S> Relational<S> {
    fn bottom() -> Self {
        Relational { ranges: Intervals::bottom(), members: Shared::default() }
    }

    fn block(&self, node: Node) -> Option<&Rc<Block<S>>> {
        self.members.binary_search_by_key(&node, |member| member.0).ok().map(|index| &self.members[index].1)
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &Rc<Block<S>>> {
        self.members.iter().filter(|(node, block)| *node == block.nodes[0]).map(|member| &member.1)
    }

    /// Whether a block of another value has the same relations as one of ours.
    fn has(&self, block: &Rc<Block<S>>) -> bool {
        self.block(block.nodes[0]).is_some_and(|own| Rc::ptr_eq(own, block) || own.system == block.system)
    }

    fn insert(&mut self, blocks: impl IntoIterator<Item = Rc<Block<S>>>) {
        let before = self.members.len();
        for block in blocks {
            self.members.to_mut().extend(block.nodes.iter().map(|&node| (node, block.clone())));
        }
        if self.members.len() != before {
            self.members.to_mut().sort_by_key(|member| member.0);
        }
    }
}

impl<S> Default for Relational<S> {
    fn default() -> Self {
        Relational { ranges: Intervals::default(), members: Shared::default() }
    }
}

impl<S> Clone for Relational<S> {
    fn clone(&self) -> Self {
        Relational { ranges: self.ranges.clone(), members: self.members.clone() }
    }
}

impl<S: Solver> fmt::Debug for Relational<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.constraints().fmt(formatter)
    }
}

impl<S: Solver> Numeric for Relational<S> {
    fn is_bottom(&self) -> bool {
        self.ranges.is_bottom()
    }

    fn guard(&mut self, constraint: &Constraint) {
        if !self.is_bottom() && self.try_guard(constraint).is_none() {
            *self = Self::bottom();
        }
    }

    fn delete(&mut self, is_dead: &dyn Fn(Node) -> bool) {
        if self.update(System::default(), &[], is_dead).is_none() {
            *self = Self::bottom();
        }
    }

    fn rename(&self, new_nodes: &[(Node, Linear)]) -> Self {
        self.renamed(new_nodes).unwrap_or_else(Self::bottom)
    }

    fn meet(&mut self, other: &Self) {
        if self.try_meet(other).is_none() {
            *self = Self::bottom();
        }
    }

    fn compare(&self, other: &Self) -> bool {
        let holds = |block: &Rc<Block<S>>| self.has(block) || block.system.constraints().all(|row| self.entails(&row));
        self.ranges.compare(&other.ranges) && other.blocks().all(holds)
    }

    fn join(&self, other: &Self) -> Self {
        if other.compare(self) {
            self.clone()
        } else if self.compare(other) {
            other.clone()
        } else {
            self.joined(other).unwrap_or_else(Self::bottom)
        }
    }

    fn widen(&self, other: &Self, thresholds: &[i128]) -> Self {
        if other.compare(self) {
            self.clone()
        } else if self.is_bottom() {
            other.clone()
        } else {
            self.widened(other, thresholds)
        }
    }

    fn narrow(&self, other: &Self) -> Self {
        self.narrowed(other)
    }

    fn bounds(&self, expression: &Linear) -> Interval {
        self.evaluate(expression).interval
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.ranges.entails(constraint)
            || match constraint {
                _ if !self.relates(constraint.expression()) => false,
                Constraint::NonNegative(value) if self.lists(value) || self.minimum(value) >= Some(0) => true,
                _ => self.evaluate(constraint.expression()).satisfies(constraint),
            }
    }

    fn constraints(&self) -> Vec<Constraint> {
        let mut constraints = self.ranges.constraints();
        constraints.extend(self.blocks().flat_map(|block| block.system.constraints()));
        constraints
    }

    fn nodes(&self) -> Vec<Node> {
        let mut nodes = self.ranges.nodes();
        if !self.members.is_empty() {
            nodes.extend(self.members.iter().map(|member| member.0));
            nodes.sort_unstable();
            nodes.dedup();
        }
        nodes
    }

    fn simplify(&self, expression: &Linear) -> Linear {
        self.without_pivots(self.ranges.simplify(expression))
    }
}
