//! Reachability: which memory the program can still get to, and which it has lost.

use super::definition::{Definition, Parameter, Term};
use super::{Graph, Root, Summary, Target, Value};
use crate::interface::Derived;
use crate::numeric::Node;
use crate::scratch::{Scratch, Set};

/// A block or summary that may be unreachable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Garbage {
    /// It has at least one block.
    Certain(Node),
    /// The summary may be empty, and whether anything is lost may depend on that.
    Possible(Node),
}

/// The nodes that are reachable in every memory of the graph.
pub(super) fn reachable<'a>(graph: &Graph, is_used: impl Fn(Root) -> bool, scratch: &'a Scratch) -> Set<'a, Node> {
    let roots = graph.roots.iter().filter(|(root, _)| root.keeps_alive() && is_used(*root)).map(|root| root.1);
    let mut pending = scratch.list(roots.chain(graph.operands.iter().copied()).chain(graph.globals().map(Value::from)));
    let (mut seen, mut reached_backwards) = (scratch.set([]), scratch.list([]));
    while let Some(value) = pending.pop() {
        let Some(node) = value.node.filter(|node| seen.insert(*node)) else { continue };
        if let Some(block) = graph.block(node) {
            block.contents().for_each(|(_, value)| pending.push(value));
        } else if let Some(summary) = graph.summary(node) {
            pending.extend(summary.end.iter().map(|end| end.value));
            pending.extend(held_arguments(summary));
        } else if let Target::Export(root) = graph.target(value)
            && let Some(summary) = graph.summary(root)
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

pub(super) fn find_garbage(graph: &Graph, is_reached: impl Fn(Node) -> bool) -> Option<Garbage> {
    let is_lost = |node: &Node| !is_reached(*node);
    let mut blocks = graph.blocks().filter(|(_, block)| block.holds_heap()).map(|(node, _)| node);
    let summaries = || graph.summaries.iter().filter(|summary| !summary.definition.rules().is_empty());
    let lost = blocks.find(is_lost).or_else(|| {
        summaries().filter(|summary| summary.definition.holds_heap()).map(|summary| summary.root).find(is_lost)
    })?;
    let could_matter = |summary: &&Summary| {
        let holds_lost = || {
            summary
                .arguments
                .iter()
                .any(|&(_, value)| graph.target(value).holds_memory() && value.node.is_some_and(|node| is_lost(&node)))
        };
        summary.definition.may_be_empty() && (is_lost(&summary.root) || !summary.exports().is_empty() || holds_lost())
    };
    Some(summaries().find(could_matter).map_or(Garbage::Certain(lost), |summary| Garbage::Possible(summary.root)))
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
