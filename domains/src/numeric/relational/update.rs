//! Adds relations and removes nodes, rebuilding only the blocks concerned.

use std::rc::Rc;

use smallvec::SmallVec;

use super::system::{System, keep_simplest};
use super::{Block, Relational, Solver};
use crate::numeric::range::Range;
use crate::numeric::{Constraint, Intervals, Linear, Node, Numeric};

/// Rounding to integers can tighten a system again and again; it is closed at most this often.
const MAX_CLOSURES: usize = 4;

/// `None` if there is no solution.
fn close<S: Solver>(system: &mut System, ranges: &mut Intervals) -> Option<()> {
    for round in 1..=MAX_CLOSURES {
        let rows = system.len();
        system.normalize(ranges)?;
        keep_simplest(&mut system.inequalities, 2 * S::MAX_INEQUALITIES);
        // Normalizing draws every conclusion from a row that is alone.
        let is_unsettled = match system.len() {
            0 => false,
            1 => rows > 1,
            _ => S::close(system, ranges)?,
        };
        if !is_unsettled {
            break;
        }
        if round == MAX_CLOSURES {
            system.normalize(ranges)?;
        }
    }
    keep_simplest(&mut system.inequalities, S::MAX_INEQUALITIES);
    system.inequalities.sort_unstable();
    Some(())
}

/// Each method returns `None` if no valuation is left.
#[expect(private_bounds, reason = "no method here is public")]
impl<S: Solver> Relational<S> {
    /// Adds the relations `added`, takes in the new ranges of the `narrowed` nodes, and projects out the dead ones.
    pub(super) fn update(&mut self, added: System, narrowed: &[Node], is_dead: &dyn Fn(Node) -> bool) -> Option<()> {
        let dead = self.members.iter().map(|member| member.0).filter(|&node| is_dead(node));
        let touched = added.nodes().chain(narrowed.iter().copied()).chain(dead);
        let mut stale: SmallVec<[Rc<Block<S>>; 4]> = touched.filter_map(|node| self.block(node)).cloned().collect();
        if stale.is_empty() && added.len() == 0 {
            self.ranges.delete(is_dead);
            return Some(());
        }
        stale.sort_unstable_by_key(|block| block.nodes[0]);
        stale.dedup_by_key(|block| block.nodes[0]);
        self.members.retain(|member| stale.binary_search_by_key(&member.1.nodes[0], |block| block.nodes[0]).is_err());

        // Older rows come first, so that they are the ones that stay in a full block.
        let mut system = System::default();
        for block in stale.into_iter().filter(|block| !block.nodes.iter().all(|&node| is_dead(node)) || added.len() > 0)
        {
            system.append(Rc::try_unwrap(block).map_or_else(|shared| shared.system.clone(), |owned| owned.system));
        }
        system.append(added);
        if system.nodes().any(is_dead) {
            for mut part in std::mem::take(&mut system).split(2 * S::MAX_NODES) {
                part.project(is_dead, &self.ranges, 2 * S::MAX_INEQUALITIES);
                system.append(part);
            }
        }
        self.ranges.delete(is_dead);

        let mut blocks: SmallVec<[Rc<Block<S>>; 4]> = SmallVec::new();
        for mut part in system.split(S::MAX_NODES) {
            close::<S>(&mut part, &mut self.ranges)?;
            blocks.extend(part.split(S::MAX_NODES).into_iter().map(Block::new));
        }
        self.insert(blocks);
        Some(())
    }

    pub(super) fn try_guard(&mut self, constraint: &Constraint) -> Option<()> {
        let value = constraint.expression();
        if !value.is_moderate() {
            return Some(());
        }
        let range = self.evaluate(value);
        if range.satisfies(constraint) {
            return Some(());
        }
        let allowed = range.meet(&range.allowed_by(constraint))?;
        let simple = self.simplify(value);
        let mut nodes: SmallVec<[Node; 8]> = value.nodes().chain(simple.nodes()).collect();
        let before: SmallVec<[Range; 4]> = nodes.iter().map(|&node| *self.ranges.range(node)).collect();
        self.ranges.propagate(value, allowed.interval, allowed.congruence)?;
        if simple != *value {
            self.ranges.propagate(&simple, allowed.interval, allowed.congruence)?;
        }
        let mut before = before.iter();
        nodes.retain(|node| before.next() != Some(self.ranges.range(*node)));

        let mut added = System::default();
        if simple.terms().len() > 1 {
            let is_new = |new: &i128, old: Option<i128>| Some(*new) != old;
            if let Some(point) = allowed.as_point() {
                added.equalities.push(simple - point);
            } else {
                let (low, high) = (allowed.interval.low, allowed.interval.high);
                added
                    .inequalities
                    .extend(low.filter(|low| is_new(low, range.interval.low)).map(|low| simple.clone() - low));
                added.inequalities.extend(
                    high.filter(|high| is_new(high, range.interval.high)).map(|high| Linear::from(high) - simple),
                );
            }
        }
        let added = S::approximate(added, self);
        self.update(added, &nodes, &|_| false)
    }

    pub(super) fn try_meet(&mut self, other: &Self) -> Option<()> {
        let mut added = System::default();
        other.blocks().filter(|block| !self.has(block)).for_each(|block| added.append(block.system.clone()));
        let is_narrowed = |node: &Node| !other.ranges.range(*node).includes(self.ranges.range(*node));
        let narrowed: Vec<Node> = self.members.iter().map(|member| member.0).filter(is_narrowed).collect();
        self.ranges.meet(&other.ranges);
        if self.is_bottom() { None } else { self.update(added, &narrowed, &|_| false) }
    }
}
