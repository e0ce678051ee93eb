//! Unfolding (section 4.2 of the paper): replaces a summary by cases that together stand for the same memory.

mod backward;
mod conditions;
mod exact;
mod instance;
mod measures;
mod spread;

use self::instance::{Ending, Instance};
use super::definition::Alternative;
use super::summary::lookup;
use super::{Block, Context, Graph, Measure, Summary, Target, Value};
use crate::interface::{Derived, ShapeState};
use crate::numeric::{Constraint, Node};

/// One result of an unfolding. It stands for the graph's memories whose valuations meet the constraints.
#[derive(Clone, Debug)]
pub struct Case<G = Graph> {
    /// The element in this case.
    pub graph: G,
    /// What the valuations meet in this case.
    pub constraints: Vec<Constraint>,
}

impl Graph {
    /// Unfolds the summary that hides the block at `node`, from whichever end that is.
    pub fn unfold(&self, node: Node, context: &Context) -> Vec<Case> {
        match self.target(node.into()) {
            Target::Summary => self.unfold_forward(node, false, context),
            Target::Export(root) => self.unfold_backward(root, context),
            _ => vec![self.as_case()],
        }
    }

    /// Separates the cases in which a summary has no block from the one in which it has some.
    pub fn split_empty(&self, root: Node) -> Vec<Case> {
        let Some(summary) = self.summary(root) else { return vec![self.as_case()] };
        let mut cases = self.empty_cases(summary);
        let blocks = summary.definition.root().iter().filter(|first| first.key().is_some()).cloned().collect();
        if let Some(definition) = summary.definition.with_root(blocks) {
            let mut case = self.as_case();
            case.graph.remove_summary(root);
            let summary = Summary { definition, ..summary.clone() };
            case.constraints.extend(measures::least_length(&summary));
            case.graph.insert_summary(summary);
            cases.push(case);
        }
        cases
    }

    fn as_case(&self) -> Case {
        Case { graph: self.clone(), constraints: vec![] }
    }

    fn empty_cases(&self, summary: &Summary) -> Vec<Case> {
        let alternatives = summary.definition.root().iter().filter(|first| first.key().is_none());
        alternatives.filter_map(|first| self.as_case().emptied(summary.root, first)).collect()
    }

    fn unfold_forward(&self, root: Node, is_exact: bool, context: &Context) -> Vec<Case> {
        let Some(folded) = self.summary(root) else { return vec![] };
        let mut cases = self.empty_cases(folded);
        for first in folded.definition.root() {
            let Alternative::Block { key, offset } = *first else { continue };
            let mut case = self.as_case();
            if offset != 0 {
                // From here on the node is the start of the block.
                case.graph.substitute(root, Value::at(root, offset));
            }
            let Some(summary) = case.graph.remove_summary(root) else { continue };
            let Summary { definition, arguments, end, measures, .. } = summary;
            let ending = end.map_or(Ending::Nowhere, Ending::Below);
            cases.extend(
                Instance { definition, key, base: root, arguments, ending, measures, is_exact }.cases(case, context),
            );
        }
        cases
    }
}

impl Case {
    /// Takes an alternative without a block for the summary at `root`. `None` if that cannot be.
    fn emptied(mut self, root: Node, alternative: &Alternative) -> Option<Case> {
        let summary = self.graph.remove_summary(root)?;
        for (measure, value) in summary.measures.iter() {
            if let Measure::Length(_) = measure {
                self.constraints.push(Constraint::Zero(value.linear()));
            }
        }
        self.require_empty(&summary);
        let mut equalities = vec![];
        match (alternative, summary.end) {
            (Alternative::Number(numbers), _) => match numbers.as_point() {
                Some(number) => equalities.push((root.into(), Value::constant(number))),
                None => self.constraints.extend(numbers.constraints(&root.into())),
            },
            (Alternative::Dangling, _) => self.graph.insert_block(root, Block::dead()),
            (Alternative::Static(address), _) => equalities.push((root.into(), *address)),
            (Alternative::End, Some(end)) => {
                equalities.push((root.into(), end.value));
                let argument = |&(name, value)| Some((value, lookup(&summary.arguments, name)?));
                equalities.extend(end.exports.iter().filter_map(argument));
            }
            _ => return None,
        }
        self.graph.equate(equalities).then_some(self)
    }

    /// Removes the summary at `root` if it has only one way to go, and that has no block.
    fn settled(self, root: Node) -> Option<Case> {
        match self.graph.summary(root).map(|summary| summary.definition.root()) {
            Some([only]) if only.key().is_none() => {
                let only = only.clone();
                self.emptied(root, &only)
            }
            _ => Some(self),
        }
    }
}
