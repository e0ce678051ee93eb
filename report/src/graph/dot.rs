//! Shape graphs for Graphviz: nodes are addresses, thin edges cells and thick edges summaries, as in the paper.

use heapwise_ir::Position;
use heapwise_outcome::Picture;

use super::{Edge, Graph, Node};
use crate::Report;
use crate::wording::{matters, printable};

const PREAMBLE: &str = r#"digraph heapwise {
  graph [rankdir=LR, labeljust=l, fontname=monospace, color=gray];
  node [shape=box, style=rounded, fontname=monospace];
  edge [fontname=monospace];
"#;

impl Report {
    /// One graph with a cluster for each state at a loop head and each step that matters in a failing execution.
    /// With [`crate::ReportOptions::invariants`], for each state and step that the outcomes hold.
    pub fn dot(&self) -> String {
        // Graphviz stacks clusters from the bottom up.
        let pictures = self.titled_pictures().into_iter().enumerate().rev();
        let clusters: String = pictures.map(|(id, (title, picture))| cluster(id, &title, picture)).collect();
        format!("{PREAMBLE}{clusters}}}\n")
    }

    fn titled_pictures(&self) -> Vec<(String, &Picture)> {
        let everything = self.options.invariants;
        let place = |position: Position, function: &str| match self.sources.place(position) {
            Some(place) => format!("{place} in {function}"),
            None => format!("in {function}"),
        };
        let mut pictures = vec![];
        for finding in self.findings.iter().map(|listed| &listed.finding) {
            let steps = finding.execution.iter().flat_map(|execution| &execution.steps).zip(1..);
            for (step, number) in steps.filter(|(step, _)| everything || matters(step)) {
                let (kind, place) = (finding.kind.name(), place(step.position, &step.function));
                let title = format!("{kind}, step {number}, {place}: {}", step.message);
                pictures.extend(step.heap.as_ref().map(|heap| (title, heap)));
            }
        }
        for entry in &self.entries {
            for invariant in entry.outcome.invariants.iter().filter(|invariant| everything || invariant.is_loop_head) {
                let place = place(invariant.position, &invariant.function);
                let count = invariant.states.len() + invariant.omitted;
                for (state, number) in invariant.states.iter().zip(1..) {
                    pictures.push((format!("{place}, from {}: state {number} of {count}", entry.label), state));
                }
            }
        }
        pictures
    }
}

fn cluster(id: usize, title: &str, picture: &Picture) -> String {
    let graph = Graph::new(picture);
    let title = label(std::iter::once(title).chain(graph.facts.iter().map(String::as_str)));
    let mut statements = vec![format!("label={title}")];
    if graph.nodes.is_empty() {
        statements.push(format!("n{id} [shape=plaintext, label=emp]"));
    }
    for (index, node) in graph.nodes.iter().enumerate() {
        statements.push(format!("n{id}_{index} [{}]", node_attributes(node)));
        for (position, edge) in node.edges.iter().enumerate().filter(|(_, edge)| is_drawn(edge)) {
            let mut attributes = edge_attributes(edge);
            let target = match edge.target {
                Some(target) => {
                    if target < index {
                        attributes += ", constraint=false";
                    }
                    format!("n{id}_{target}")
                }
                None => {
                    let end = format!("n{id}_{index}_{position}");
                    statements.push(format!("{end} [shape=plaintext, width=0, label={}]", label([&*edge.text])));
                    end
                }
            };
            statements.push(format!("n{id}_{index} -> {target} [{attributes}]"));
        }
    }
    let body: String = statements.iter().map(|statement| format!("    {statement};\n")).collect();
    format!("  subgraph cluster_{id} {{\n{body}  }}\n")
}

/// The other cells are lines in their node.
fn is_drawn(edge: &Edge) -> bool {
    edge.is_summary || edge.target.is_some()
}

fn node_attributes(node: &Node) -> String {
    let mut lines = vec![node.names.join(" = ")];
    lines.extend(node.description.map(|kind| if node.dead { format!("{kind}, dead") } else { kind.to_owned() }));
    lines.extend(node.edges.iter().filter(|edge| !is_drawn(edge)).map(|cell| format!("{}: {}", cell.label, cell.text)));
    lines.extend(node.facts.iter().cloned());
    let dashed = if node.dead { r#", style="rounded,dashed""# } else { "" };
    let red = if node.highlighted { ", color=red" } else { "" };
    format!("label={}{dashed}{red}", label(lines.iter().map(String::as_str)))
}

fn edge_attributes(edge: &Edge) -> String {
    let offset = (edge.target.is_some() && !edge.text.is_empty()).then_some(&edge.text);
    let lines = std::iter::once(edge.label).chain(edge.arguments.iter().chain(offset).map(String::as_str));
    format!("label={}{}", label(lines), if edge.is_summary { ", penwidth=5" } else { "" })
}

/// Lines flush left. Graphviz reads `\N` and `&amp;` even in a quoted string, and refuses one past 16 KiB.
fn label<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    const CHARACTERS_PER_STRING: usize = 2000;
    let mut strings = vec![];
    for line in lines {
        let characters: Vec<char> = printable(line).chars().collect();
        for chunk in characters.chunks(CHARACTERS_PER_STRING) {
            let text = String::from_iter(chunk).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
            strings.push(format!("\"{text}\\l\""));
        }
    }
    if strings.is_empty() { "\"\"".to_owned() } else { strings.join(" + ") }
}
