//! Unfolds a segment at its end: it is empty, or a shorter segment followed by the block that holds the end.

use std::rc::Rc;

use super::instance::{Ending, Instance};
use super::{Case, measures};
use crate::numeric::Node;
use crate::shape::definition::{Alternative, Choice, Definition, Key, Parameter};
use crate::shape::summary::{End, lookup};
use crate::shape::{Context, Graph, Summary, Value};

impl Graph {
    pub(super) fn unfold_backward(&self, root: Node, context: &Context) -> Vec<Case> {
        let Some(segment) = self.summary(root) else { return vec![] };
        let mut cases = self.empty_cases(segment);
        for (key, offset) in ways_to_last_block(&segment.definition) {
            cases.extend(self.last_block_cases(segment, key, offset, context).into_iter().flatten());
        }
        cases
    }

    fn last_block_cases(&self, segment: &Summary, key: Key, offset: i64, context: &Context) -> Option<Vec<Case>> {
        let whole = &segment.definition;
        let (handed_on, exported): (Vec<Parameter>, Vec<Parameter>) =
            whole.needs(key).iter().partition(|&&name| !whole.rebinds(name));
        let definition = before(whole, &Alternative::Block { key, offset }, exported.clone())?;

        let mut case = self.as_case();
        case.graph.remove_summary(segment.root);
        let base = case.graph.new_node();
        let exports: Vec<_> = exported.into_iter().map(|name| (name, case.graph.new_node().into())).collect();
        let unchanged = handed_on.into_iter().filter_map(|name| Some((name, lookup(&segment.arguments, name)?)));
        let arguments = unchanged.chain(exports.iter().copied()).collect();

        let mut prefix = Summary::whole(segment.root, definition);
        prefix.arguments = segment.arguments.clone();
        prefix.arguments.retain(|(name, _)| prefix.definition.parameters().contains(name));
        prefix.end = Some(End { value: Value::at(base, offset), exports });
        let measures = measures::cut(segment, &mut prefix, &mut case);
        case.graph.insert_summary(prefix);

        let ending = Ending::Here(segment.end.clone()?);
        let last = Instance { definition: whole.clone(), key, base, arguments, ending, measures, is_exact: false };
        Some(last.cases(case, context).into_iter().filter_map(|case| case.settled(segment.root)).collect())
    }
}

/// The pointers that can lead to a block which holds the end.
fn ways_to_last_block(definition: &Definition) -> Vec<(Key, i64)> {
    let holds_end = |key: &Key| definition.rules()[key].fields.iter().any(|f| f.choice.contains(&Alternative::End));
    let alternatives = definition.root().iter().chain(definition.fields().flat_map(|(_, field)| &field.choice));
    let mut ways: Vec<(Key, i64)> = (alternatives)
        .filter_map(|alternative| match alternative {
            Alternative::Block { key, offset } if holds_end(key) => Some((*key, *offset)),
            _ => None,
        })
        .collect();
    ways.sort_unstable();
    ways.dedup();
    ways
}

/// The segment that ends where `whole` goes on with `last`.
fn before(whole: &Definition, last: &Alternative, exports: Vec<Parameter>) -> Option<Rc<Definition>> {
    let move_end = |choice: &mut Choice| {
        choice.retain(|alternative| *alternative != Alternative::End);
        if choice.contains(last) {
            choice.push(Alternative::End);
            choice.sort();
        }
    };
    let (mut root, mut rules) = (whole.root().to_vec(), whole.rules().clone());
    move_end(&mut root);
    for rule in rules.values_mut() {
        Rc::make_mut(rule).fields.iter_mut().for_each(|field| move_end(&mut field.choice));
    }
    Definition::interned(root, rules, Some(exports), whole.conditions().clone())
}
