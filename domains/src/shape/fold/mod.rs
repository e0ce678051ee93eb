//! Folding: the weakening rules of section 4.5 of the paper, applied until none is left.
//!
//! There are two. A block and the summaries that only it points to become one summary ([`block`]); and a segment and the
//! summary at its end become one ([`concatenate`]). Both write down the rules that describe what they fold, so the
//! definitions are learnt from the states. What remains unfolded are the nodes that variables or several pointers
//! lead to, which makes the number of folded shapes finite for tree-like structures.

mod arrays;
mod block;
mod concatenate;
mod description;
mod indices;
mod measures;
mod numbers;
mod parameters;
mod referrers;
mod spread;

pub use self::numbers::Arithmetic;
use self::referrers::{Referrer, Referrers};
use super::definition::Parameter;
use super::{Block, Cell, Context, Graph, Role, Static, Storage, Target, Value};
use crate::numeric::Node;
use crate::scratch::{List, Scratch, Set};

struct Folder<'a> {
    graph: &'a mut Graph,
    arithmetic: &'a mut dyn Arithmetic,
    context: &'a Context,
    referrers: Referrers<'a>,
    scratch: &'a Scratch,
    /// Whether a rule may apply although that turns a pointer into an unknown value.
    may_forget: bool,
    /// The nodes at which that was all that kept a rule from applying.
    obstacles: Set<'a, Node>,
}

/// A case split that must come before folding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preparation {
    /// By whether the summary at this root has a block.
    SplitEmpty(Node),
    /// By the cases of the summary at this node.
    Unfold(Node),
}

impl Graph {
    /// Weakens the graph into its folded form.
    pub fn fold(&mut self, arithmetic: &mut dyn Arithmetic, context: &Context) {
        if context.precision.forgets_shared {
            self.forget_shared(context);
        }
        let scratch = &Scratch::take();
        let referrers = Referrers::of(self, scratch);
        let mut folder = Folder {
            graph: self,
            arithmetic,
            context,
            referrers,
            may_forget: false,
            scratch,
            obstacles: scratch.set([]),
        };
        if context.precision.arrays {
            folder.forget_stale_elements();
        }
        folder.fold_all();
        if folder.obstacles.len() > context.precision.obstacles {
            folder.may_forget = true;
            folder.fold_all();
        }
    }

    fn forget_shared(&mut self, context: &Context) {
        let role = context.roles.most_dispensable();
        let is_shared = |block: &Block, cell: &Cell| {
            Some(context.roles.of(block, cell.offset)) == role && self.target(cell.value).holds_memory()
        };
        let cells = self.blocks().flat_map(|(node, block)| {
            block.cells.iter().filter(move |cell| is_shared(block, cell)).map(move |cell| (node, *cell))
        });
        for (node, cell) in cells.collect::<Vec<_>>() {
            let value = self.new_node().into();
            self.block_mut(node).map(|block| block.mutate(Cell { value, ..cell }));
            context.lose_track_of_pointer();
        }
    }

    /// Finds a summary that hides whether two pointers are equal, or a block that should be seen.
    pub fn preparation(&self, context: &Context) -> Option<Preparation> {
        if self.summaries.is_empty() {
            return None;
        }
        let scratch = Scratch::take();
        let (referrers, precision) = (Referrers::of(self, &scratch), context.precision);
        self.summaries.iter().find_map(|summary| {
            let (root, definition) = (summary.root, &summary.definition);
            let is_cycle = summary.end.as_ref().is_some_and(|end| end.value.node == Some(root));
            if is_cycle || (precision.named_blocks && referrers.is_named(root)) {
                return Some(Preparation::Unfold(root));
            }
            let is_shared = || {
                referrers.at(root).len() > 1 && referrers.at(root).iter().any(|referrer| *referrer != Referrer::Root)
            };
            if definition.may_be_empty() && (summary.end.is_some() || precision.null_cells || is_shared()) {
                return Some(Preparation::SplitEmpty(root));
            }
            let end = summary.end.as_ref()?;
            let unexported =
                definition.parameters().iter().filter(|name| end.exports.iter().all(|export| export.0 != **name));
            if unexported
                .filter_map(|name| self.back_pointer(end.value, *name)?.value(self))
                .any(|back| back.node == Some(root))
            {
                // The back pointer was set after folding. If the segment is one block, folding it again will export that.
                return Some(Preparation::Unfold(root));
            }
            end.exports.iter().filter(|(name, _)| definition.rebinds(*name)).find_map(|&(name, last)| {
                let expected = self.back_pointer(end.value, name);
                let is_expected =
                    |referrer: &Referrer| *referrer == Referrer::Export(root) || Some(*referrer) == expected;
                let node = last.node.filter(|&node| self.target(node.into()) == Target::Export(root))?;
                (!referrers.at(node).iter().all(is_expected)).then_some(Preparation::Unfold(node))
            })
        })
    }

    /// Where the block at `successor` has its pointer to the block before.
    fn back_pointer(&self, successor: Value, name: Parameter) -> Option<Referrer> {
        let (node, Parameter::Back(distance)) = (successor.fixed_node()?, name) else { return None };
        match self.summary(node) {
            Some(_) => Some(Referrer::Argument(node, name)),
            None => Some(Referrer::Cell { block: node, offset: successor.offset + distance }),
        }
    }
}

impl<'a> Folder<'a> {
    /// A chain of blocks without names is folded from this depth on, whatever their types.
    const DEEPEST_PLAIN_BLOCK: usize = 5;

    fn fold_all(&mut self) {
        loop {
            self.obstacles.clear();
            let mut has_changed = false;
            for (node, is_in_structure) in self.bottom_up() {
                self.fold_array(node);
                if self.is_worth_folding(node, is_in_structure) && self.fold_block(node).is_some() {
                    self.referrers.update(self.graph);
                    has_changed = true;
                }
                while self.concatenate(node).is_some() {
                    self.referrers.update(self.graph);
                    has_changed = true;
                }
            }
            if !has_changed {
                return;
            }
        }
    }

    /// The blocks and summaries, each after those it owns, and whether each hangs from a recursive structure.
    fn bottom_up(&self) -> List<'a, (Node, bool)> {
        let graph = &*self.graph;
        let named = graph.roots.iter().filter_map(|(_, value)| value.node);
        let statics = graph.blocks().map(|(node, _)| node).filter(|node| Static::of(*node).is_some());
        let rest = graph.summaries.iter().map(|summary| summary.root).chain(graph.blocks().map(|(node, _)| node));
        let (mut seen, mut order, mut pending) = (self.scratch.set([]), self.scratch.list([]), self.scratch.list([]));
        for start in named.chain(statics).chain(rest) {
            pending.push((start, 0, false));
            while let Some((node, depth, is_finished)) = pending.pop() {
                if is_finished {
                    order.push((node, depth >= Folder::DEEPEST_PLAIN_BLOCK));
                } else if seen.insert(node) {
                    pending.push((node, depth, true));
                    let is_recursive = graph
                        .block(node)
                        .is_none_or(|block| self.is_recursive(block) || block.is_in_column(&(0..i64::MAX)));
                    let depth = if is_recursive { Folder::DEEPEST_PLAIN_BLOCK } else { depth + 1 };
                    let height = pending.len();
                    self.for_each_owned(node, |below| pending.push((below, depth, false)));
                    pending[height..].reverse();
                }
            }
        }
        order
    }

    fn for_each_owned(&self, node: Node, visit: impl FnMut(Node)) {
        let is_piece = |node: &Node| self.graph.block(*node).is_some() || self.graph.summary(*node).is_some();
        let Some(block) = self.graph.block(node) else {
            let end = self.graph.summary(node).and_then(|summary| summary.end.as_ref()?.value.node);
            return end.filter(is_piece).into_iter().for_each(visit);
        };
        let links =
            block.contents().filter(|(offset, _)| offset.is_none_or(|offset| self.role(block, offset) == Role::Owner));
        links.filter_map(|(_, value)| value.node).filter(is_piece).for_each(visit)
    }

    /// The role of a field in this block. A back pointer owns its target once no link leads on or leads there.
    fn role(&self, block: &Block, offset: i64) -> Role {
        let roles = &self.context.roles;
        let role = roles.of(block, offset);
        let Some(target) =
            block.cell_at(offset).filter(|_| role == Role::Back).and_then(|cell| cell.value.fixed_node())
        else {
            return role;
        };
        let is_link = |referrer: &Referrer| match *referrer {
            Referrer::Cell { block, offset } => self
                .graph
                .block(block)
                .is_some_and(|block| block.is_live_heap() && roles.of(block, offset) == Role::Owner),
            referrer => matches!(referrer, Referrer::Export(_)),
        };
        let is_alike = match self.graph.summary(target) {
            Some(summary) => summary
                .definition
                .fields()
                .all(|(key, field)| key.layout == block.layout() && (field.offset == offset || !field.is_link())),
            None => self
                .graph
                .block(target)
                .is_some_and(|other| other.is_live_heap() && other.layout() == block.layout() && self.is_last(other)),
        };
        let is_turned_round = is_alike && self.is_last(block) && !self.referrers.at(target).iter().any(is_link);
        if is_turned_round { Role::Owner } else { role }
    }

    /// Whether no link leads on from a block.
    fn is_last(&self, block: &Block) -> bool {
        block.cells.iter().all(|cell| {
            self.context.roles.of(block, cell.offset) != Role::Owner || !self.graph.target(cell.value).holds_memory()
        })
    }

    fn is_recursive(&self, block: &Block) -> bool {
        let layout = block.layout();
        let has_layout = |node: Node| match self.graph.summary(node) {
            Some(summary) => summary.definition.has_layout(layout),
            None => self.graph.block(node).is_some_and(|other| other.is_live_heap() && other.layout() == layout),
        };
        block.is_live_heap()
            && (self.context.roles.is_recursive(layout)
                || block.cells.iter().filter_map(|cell| cell.value.node).any(has_layout))
    }

    fn is_worth_folding(&self, node: Node, is_in_structure: bool) -> bool {
        let Some(block) = self.graph.block(node).filter(|block| block.is_live) else { return false };
        if block.storage != Storage::Heap {
            let is_library_string = block.storage == Storage::Permanent
                && Static::of(node).is_none()
                && block.terminator.is_some()
                && block.real_cells().iter().all(|cell| cell.size == 1);
            return is_library_string
                && is_in_structure
                && self.context.precision.arrays
                && !self.referrers.is_named(node);
        }
        match self.referrers.is_named(node) {
            _ if self.context.precision.lone_blocks => true,
            true => self.is_recursive(block) && !self.context.precision.named_blocks,
            false => self.is_recursive(block) || is_in_structure,
        }
    }

    /// Whether a pointer may be forgotten in order to fold at `node`. If not, that is an obstacle.
    fn may_forget_at(&mut self, node: Node) -> bool {
        match self.may_forget {
            true => self.context.lose_track_of_pointer(),
            false => drop(self.obstacles.insert(node)),
        }
        self.may_forget
    }

    /// Whether `node` can stop being a node of its own, given the referrers that go into the same summary.
    fn can_hide(&mut self, node: Node, is_inside: impl Fn(Referrer) -> bool) -> bool {
        let mut outside = self.referrers.at(node).iter().copied().filter(|referrer| !is_inside(*referrer)).peekable();
        if outside.peek().is_none() {
            return true;
        }
        let is_owning = |referrer| match referrer {
            Referrer::Root | Referrer::End(_) => true,
            Referrer::Argument(..) | Referrer::Export(_) => false,
            Referrer::Cell { block, offset } => {
                self.graph.block(block).is_none_or(|block| self.role(block, offset) == Role::Owner)
            }
        };
        !outside.any(is_owning) && self.may_forget_at(node)
    }

    /// Whether nothing is lost by describing a value that one referrer has as "some number" or "dangling".
    fn is_private(&self, value: Value) -> bool {
        !self.graph.target(value).holds_memory() && value.node.is_none_or(|node| self.referrers.at(node).len() <= 1)
    }
}
