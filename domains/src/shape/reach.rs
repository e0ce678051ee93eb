//! Reachability: which memory the program can still get to, and which it has lost.

use heapwise_ir::Position;
use rustc_hash::FxHashSet;

use super::definition::{Definition, Parameter, Term};
use super::{Context, Graph, Root, Static, Summary, Target, Value};
use crate::numeric::Node;

/// A block or summary that may be unreachable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Garbage {
    /// It has at least one block.
    Certain(Node),
    /// The summary may be empty, and whether anything is lost may depend on that.
    Possible(Node),
}

impl Graph {
    /// The nodes that are reachable in every memory of the graph, were it not for the roots `without`.
    pub fn surely_reachable(&self, without: &[Root]) -> FxHashSet<Node> {
        self.surely_reachable_from(|root| !without.contains(&root))
    }

    pub(crate) fn surely_reachable_from(&self, is_used: impl Fn(Root) -> bool) -> FxHashSet<Node> {
        let roots = self.roots.iter().filter(|(root, _)| root.keeps_alive() && is_used(*root)).map(|root| root.1);
        let is_permanent = |node: Node| Static::of(node).is_some();
        let permanent = self.blocks().filter(|(node, _)| is_permanent(*node)).map(|(node, _)| Value::from(node));
        let mut pending: Vec<Value> = roots.chain(self.operands.iter().copied()).chain(permanent).collect();
        let (mut seen, mut reached_backwards) = (FxHashSet::default(), vec![]);
        while let Some(value) = pending.pop() {
            let Some(node) = value.node.filter(|node| seen.insert(*node)) else { continue };
            if let Some(block) = self.block(node) {
                pending.extend(block.contents().map(|(_, value)| value));
            } else if let Some(summary) = self.summary(node) {
                pending.extend(summary.end.iter().map(|end| end.value));
                pending.extend(held_arguments(summary));
            } else if let Target::Export(root) = self.target(value)
                && let Some(summary) = self.summary(root)
            {
                let exported = summary.exports().iter().filter(|export| export.1.node == Some(node));
                for &(name, _) in exported.filter(|export| leads_back(&summary.definition, export.0)) {
                    reached_backwards.push(root);
                    pending.extend(super::summary::lookup(&summary.arguments, name));
                    pending.extend((!summary.definition.may_be_empty()).then_some(Value::from(root)));
                }
            }
        }
        seen.extend(reached_backwards);
        seen
    }

    pub(crate) fn has_garbage_without(&self, roots: &[Root]) -> bool {
        self.has_heap() && self.garbage(&self.surely_reachable(roots)).is_some()
    }

    /// The heap memory that is not among `reached`.
    pub fn garbage(&self, reached: &FxHashSet<Node>) -> Option<Garbage> {
        let is_lost = |node: &Node| !reached.contains(node);
        let mut blocks = self.blocks().filter(|(_, block)| block.holds_heap()).map(|(node, _)| node);
        let summaries = || self.summaries.iter().filter(|summary| !summary.definition.rules().is_empty());
        let lost = blocks.find(is_lost).or_else(|| {
            summaries().filter(|summary| summary.definition.holds_heap()).map(|summary| summary.root).find(is_lost)
        })?;
        let could_matter = |summary: &&Summary| {
            let holds_lost = || {
                summary.arguments.iter().any(|&(_, value)| {
                    self.target(value).holds_memory() && value.node.is_some_and(|node| is_lost(&node))
                })
            };
            summary.definition.may_be_empty()
                && (is_lost(&summary.root) || !summary.exports().is_empty() || holds_lost())
        };
        Some(summaries().find(could_matter).map_or(Garbage::Certain(lost), |summary| Garbage::Possible(summary.root)))
    }

    /// The paper's `delete`, for the memory that is not among `reached`. Pointers to it become unknown values.
    pub fn retain(&mut self, reached: &FxHashSet<Node>) {
        self.summaries.retain(|summary| reached.contains(&summary.root));
        let arguments: Vec<Node> =
            self.summaries.iter().flat_map(Summary::pointers).chain(self.cutpoints()).filter_map(|v| v.node).collect();
        self.blocks
            .retain(|(node, block)| reached.contains(node) || (!block.is_live_heap() && arguments.contains(node)));
    }

    /// The nodes that some pointer leads to, in some memory of the graph.
    pub(crate) fn mentioned(&self, context: &Context) -> FxHashSet<Node> {
        let globals = self.blocks().map(|(node, _)| node).filter(|node| Static::of(*node).is_some()).map(Value::from);
        let held = self.roots.iter().map(|root| root.1).chain(self.operands.iter().copied());
        self.walk(held.chain(globals), true, context).1
    }

    /// Drops the memory that no pointer can lead to. That hides leaks, so the analysis goes through `Combined::collect`.
    pub fn drop_unmentioned(&mut self, context: &Context) {
        self.retain(&self.mentioned(context));
    }

    /// How many places hold the address of a dead block.
    pub(crate) fn dangling_pointers(&self) -> usize {
        if self.blocks().all(|(_, block)| block.is_live) {
            return 0;
        }
        self.values().filter(|value| self.target(*value) == Target::Dead).count()
    }

    /// Turns each dangling pointer into an unknown one.
    pub fn forget_dead_blocks(&mut self) {
        self.blocks.retain(|(_, block)| block.is_live);
    }

    /// Where the block at a node, or the first of a summary, was allocated.
    pub fn site_of(&self, node: Node) -> Position {
        let first_rule =
            |summary: &Summary| Some(summary.definition.rules()[&summary.definition.first_keys().next()?].site);
        self.block(node).map(|block| block.site).or_else(|| first_rule(self.summary(node)?)).unwrap_or_default()
    }

    /// Whether there may be a live heap block.
    pub fn has_heap(&self) -> bool {
        self.ports().next().is_some()
            || self.blocks().any(|(_, block)| block.holds_heap())
            || self.summaries.iter().any(|summary| summary.definition.holds_heap())
    }
}

/// The arguments that the first block surely holds.
fn held_arguments(summary: &Summary) -> impl Iterator<Item = Value> + '_ {
    let definition = &summary.definition;
    let is_held = move |name| {
        !definition.may_be_empty() && definition.first_keys().all(|key| definition.rules()[&key].stores(name))
    };
    summary.arguments.iter().filter(move |argument| is_held(argument.0)).map(|argument| argument.1)
}

/// Whether the parameter makes a chain of pointers from the end of a segment back to its root.
fn leads_back(definition: &Definition, name: Parameter) -> bool {
    definition
        .fields()
        .filter(|(_, field)| definition.may_end_in(&field.choice))
        .all(|(key, field)| matches!(field.binding(name), Some(Term::This(_))) && definition.rules()[&key].stores(name))
}
