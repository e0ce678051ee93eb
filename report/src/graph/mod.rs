//! Pictures as separating shape graphs (section 3 of the paper), ready to draw.

mod dot;
mod grid;

use heapwise_outcome::{Picture, PictureSummary, PictureValue};
use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use crate::formula::{equation, value};

#[derive(Debug, Serialize)]
pub(crate) struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    /// The variables and numeric facts that concern no node.
    pub facts: Vec<String>,
}

/// An address, with the memory that starts there. A page holds many thousands, so it gets no default values.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Node<'a> {
    /// Its own name, then those of the other variables that point here.
    pub names: Vec<&'a str>,
    /// Whether a variable points here or lives here.
    #[serde(skip_serializing_if = "is_default")]
    pub has_variable: bool,
    /// `None` if no block is known to start here.
    #[serde(skip_serializing_if = "is_default")]
    pub description: Option<&'a str>,
    #[serde(skip_serializing_if = "is_default")]
    pub dead: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub highlighted: bool,
    /// Cells, then summaries.
    pub edges: Vec<Edge<'a>>,
    #[serde(skip_serializing_if = "is_default")]
    pub facts: Vec<String>,
    /// The column and the row.
    pub place: (usize, usize),
}

#[derive(Debug, Default, PartialEq, Serialize)]
pub(crate) struct Edge<'a> {
    /// The field of a cell, or the definition of a summary.
    pub label: &'a str,
    #[serde(skip_serializing_if = "is_default")]
    pub is_summary: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub arguments: &'a [String],
    /// An index into [`Graph::nodes`].
    #[serde(skip_serializing_if = "is_default")]
    pub target: Option<usize>,
    /// The offset into the target, or the value if there is no target.
    #[serde(skip_serializing_if = "is_default")]
    pub text: String,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl<'a> Graph<'a> {
    /// The nodes come in reading order: each list from its head, each tree from its root.
    pub fn new(picture: &'a Picture) -> Graph<'a> {
        let names = drawn_nodes(picture);
        let mut nodes: Vec<Node> = names.iter().map(|&name| Node { names: vec![name], ..Node::default() }).collect();
        let index_of = |name: &str| names.get_index_of(name).expect("blocks and summaries are drawn");
        for block in &picture.blocks {
            let node = &mut nodes[index_of(&block.node)];
            node.description = Some(&block.description);
            node.has_variable = block.node.starts_with('&');
            (node.dead, node.highlighted) = (block.dead, block.highlighted);
            node.edges.extend(block.cells.iter().map(|cell| edge(&cell.field, Some(&cell.value), &names)));
        }
        for PictureSummary { node, definition, arguments, end } in &picture.summaries {
            let summary = Edge { is_summary: true, arguments, ..edge(definition, end.as_ref(), &names) };
            nodes[index_of(node)].edges.push(summary);
        }

        let mut facts = vec![];
        for (variable, held) in &picture.variables {
            match pointee(held, &names) {
                Some((index, 0)) => {
                    let node = &mut nodes[index];
                    node.has_variable = true;
                    node.names.extend((variable != node.names[0]).then_some(variable.as_str()));
                }
                Some((index, _)) => nodes[index].facts.extend(equation(variable, held)),
                None => facts.extend(equation(variable, held)),
            }
        }
        facts.extend(picture.facts.iter().cloned());
        let mut nodes = grid::arrange(nodes);
        let facts = put_beside_nodes(facts, &mut nodes);
        Graph { nodes, facts }
    }
}

/// A name that only a cell holds gets no node of its own: it reads better as that cell's value.
fn drawn_nodes(picture: &Picture) -> IndexSet<&str> {
    fn node_of(value: &PictureValue) -> Option<&str> {
        match value {
            PictureValue::Pointer { node, .. } => Some(node),
            PictureValue::Null | PictureValue::Text(_) => None,
        }
    }
    let held = picture.variables.iter().filter_map(|(_, value)| node_of(value));
    let blocks = picture.blocks.iter().map(|block| block.node.as_str());
    let roots = picture.summaries.iter().map(|summary| summary.node.as_str());
    let ends = picture.summaries.iter().filter_map(|summary| node_of(summary.end.as_ref()?));
    held.chain(blocks).chain(roots).chain(ends).collect()
}

fn pointee(value: &PictureValue, names: &IndexSet<&str>) -> Option<(usize, i64)> {
    match value {
        PictureValue::Pointer { node, offset } => Some((names.get_index_of(node.as_str())?, *offset)),
        PictureValue::Null | PictureValue::Text(_) => None,
    }
}

fn edge<'a>(label: &'a str, end: Option<&PictureValue>, names: &IndexSet<&str>) -> Edge<'a> {
    let (target, text) = match end.and_then(|end| pointee(end, names)) {
        Some((target, 0)) => (Some(target), String::new()),
        Some((target, offset)) => (Some(target), format!("{offset:+}")),
        None => (None, end.map(value).unwrap_or_default()),
    };
    Edge { label, target, text, ..Edge::default() }
}

/// Moves each fact to the first node that shows one of its symbols, and returns the others.
fn put_beside_nodes(facts: Vec<String>, nodes: &mut [Node]) -> Vec<String> {
    let mut owners: IndexMap<String, usize> = IndexMap::new();
    for (index, node) in nodes.iter().enumerate() {
        let arguments = node.edges.iter().flat_map(|edge| edge.arguments);
        let arguments = arguments.map(|argument| argument.split_once(": ").map_or(&**argument, |(_, value)| value));
        let values = node.edges.iter().map(|edge| edge.text.as_str());
        for symbol in node.names.iter().copied().chain(values).chain(arguments).flat_map(symbols) {
            // The node that has this name comes before any that mentions it.
            let owner = owners.entry(symbol.to_owned()).or_insert(index);
            if node.names.contains(&symbol) {
                *owner = index;
            }
        }
    }
    let mut unowned = vec![];
    for fact in facts {
        let owner = symbols(&fact).find_map(|symbol| owners.get(symbol));
        match owner {
            Some(&owner) => nodes[owner].facts.push(fact),
            None => unowned.push(fact),
        }
    }
    unowned
}

/// A symbol may be qualified, as is `main::count`.
fn symbols(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|character: char| !character.is_alphanumeric() && !"_:".contains(character));
    words.filter(|word| word.starts_with(|first: char| !first.is_ascii_digit()) && !["NULL", "null"].contains(word))
}

#[cfg(test)]
mod tests;
