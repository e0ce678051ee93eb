//! A picture as a formula of separation logic.

use heapwise_outcome::{Picture, PictureBlock, PictureSummary, PictureValue};
use indexmap::IndexSet;

use crate::graph::Graph;

/// Such as `list(head → p) ∗ p ↦ {next: α1} ∗ list(α1) ∧ q = NULL ∧ 0 <= i`.
pub(crate) fn formula(picture: &Picture) -> String {
    let mut spatial: Vec<(&str, String)> = vec![];
    spatial.extend(picture.summaries.iter().map(|summary| (summary.node.as_str(), summary_term(summary))));
    spatial.extend(picture.blocks.iter().map(|block| (block.node.as_str(), block_term(block))));
    let order: IndexSet<&str> = Graph::new(picture).nodes.iter().map(|node| node.names[0]).collect();
    spatial.sort_by_key(|(node, _)| order.get_index_of(node));
    let spatial: Vec<String> = spatial.into_iter().map(|(_, term)| term).collect();

    let mut conjuncts = vec![if spatial.is_empty() { "emp".to_owned() } else { spatial.join(" ∗ ") }];
    conjuncts.extend(picture.variables.iter().filter_map(|(name, held)| equation(name, held)));
    conjuncts.extend(picture.facts.iter().cloned());
    conjuncts.join(" ∧ ")
}

/// `None` if the value is named after the variable, so that there is nothing to say.
pub(crate) fn equation(variable: &str, held: &PictureValue) -> Option<String> {
    let held = value(held);
    (held != variable).then(|| format!("{variable} = {held}"))
}

pub(crate) fn value(value: &PictureValue) -> String {
    match value {
        PictureValue::Null => "NULL".to_owned(),
        PictureValue::Pointer { node, offset: 0 } => node.clone(),
        PictureValue::Pointer { node, offset } => format!("{node}{offset:+}"),
        PictureValue::Text(text) => text.clone(),
    }
}

fn block_term(block: &PictureBlock) -> String {
    let node = &block.node;
    let cells: Vec<String> = block.cells.iter().map(|cell| labelled(&cell.field, value(&cell.value))).collect();
    if block.dead {
        format!("dead({node})")
    } else if cells.is_empty() {
        format!("{node} ↦ {{…}}")
    } else {
        format!("{node} ↦ {{{}}}", cells.join(", "))
    }
}

fn labelled(field: &str, value: String) -> String {
    if field.is_empty() { value } else { format!("{field}: {value}") }
}

fn summary_term(summary: &PictureSummary) -> String {
    let extent = match &summary.end {
        Some(end) => format!("{} → {}", summary.node, value(end)),
        None => summary.node.clone(),
    };
    let arguments: String = summary.arguments.iter().map(|argument| format!(", {argument}")).collect();
    format!("{}({extent}{arguments})", summary.definition)
}

/// For a file of definitions.
pub fn invariant_as_comment(invariant: &heapwise_outcome::TypeInvariant) -> String {
    let lines = [format!("The invariant of {}:", invariant.name)]
        .into_iter()
        .chain(disjunction(invariant.states.iter().map(formula)));
    lines.map(|line| format!("# {}\n", crate::wording::printable(&line))).collect()
}

/// One line for each disjunct.
pub(crate) fn disjunction(states: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    let connectives = std::iter::once(' ').chain(std::iter::repeat('∨'));
    connectives.zip(states).map(|(connective, state)| format!("{connective} {state}"))
}
