//! Pictures as separating shape graphs.

use heapwise_outcome::{Picture, PictureValue};
use indexmap::IndexSet;

use crate::Report;

/// The nodes in the order in which the picture names them.
pub(crate) fn reading_order(picture: &Picture) -> IndexSet<&str> {
    let held = picture.variables.iter().filter_map(|(_, value)| match value {
        PictureValue::Pointer { node, .. } => Some(node.as_str()),
        _ => None,
    });
    let blocks = picture.blocks.iter().map(|block| block.node.as_str());
    held.chain(blocks).chain(picture.summaries.iter().map(|summary| summary.node.as_str())).collect()
}

impl Report {
    /// The states at loop heads, for Graphviz.
    pub fn dot(&self) -> String {
        let states = self.entries.iter().flat_map(|entry| entry.loop_invariants()).flat_map(|head| &head.states);
        let nodes: String = states.map(|state| format!("  {:?};\n", crate::formula::formula(state))).collect();
        format!("digraph heapwise {{\n{nodes}}}\n")
    }
}
