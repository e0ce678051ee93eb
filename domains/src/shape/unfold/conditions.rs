//! Turns the side conditions of a rule into constraints, and into the integer arguments of the summaries below.

use super::Case;
use crate::numeric::{Constraint, Linear};
use crate::shape::definition::{Condition, Definition, Field, Key, Scope, Symbol, Valuation, solve};
use crate::shape::{At, Block, Measures, Summary, Value};

fn own_values(whole: &Measures) -> Valuation {
    let at_root = whole.integers().filter(|(_, at, _)| *at == At::Root);
    at_root.map(|(parameter, _, value)| (Symbol::Own(parameter), value.linear())).collect()
}

impl Case {
    /// States the conditions exactly, with a new node for each symbol that they leave open.
    fn require(&mut self, conditions: &[Condition], valuation: &mut Valuation) {
        for symbol in conditions.iter().flat_map(Condition::symbols) {
            if !valuation.contains_key(&symbol) {
                solve(conditions, valuation);
                valuation.entry(symbol).or_insert_with(|| self.graph.new_node().into());
            }
        }
        for condition in conditions {
            let terms = condition.terms.iter().map(|(symbol, factor)| valuation[symbol].clone() * i128::from(*factor));
            self.constraints.extend(condition.sum.constraints(&terms.fold(Linear::default(), |sum, term| sum + term)));
        }
    }

    fn value_of(&mut self, linear: &Linear) -> Value {
        Value::of_linear(linear).unwrap_or_else(|| {
            let node = self.graph.new_node();
            self.constraints.push(Constraint::equal(node, linear.clone()));
            node.into()
        })
    }

    /// For a summary that turns out to have no block.
    pub(super) fn require_empty(&mut self, summary: &Summary) {
        if summary.end.is_none() {
            return self.require(summary.definition.conditions_of(Scope::RootLeaf), &mut own_values(&summary.measures));
        }
        for (parameter, _, at_end) in summary.measures.integers().filter(|(_, at, _)| *at == At::End) {
            let at_root = summary.measures.integer(parameter, At::Root);
            self.constraints.extend(at_root.map(|at_root| Constraint::equal(at_root.linear(), at_end.linear())));
        }
    }

    /// For the first block of a summary with the arguments `whole`. A field that has no summary `below` is a leaf.
    pub(super) fn require_block(
        &mut self,
        (definition, key): (&Definition, Key),
        block: &Block,
        whole: &Measures,
        below: &mut [(&Field, Summary)],
    ) {
        if definition.conditions().is_empty() {
            return;
        }
        let (mut conditions, mut valuation) = (definition.conditions_of(Scope::Block(key)).to_vec(), own_values(whole));
        valuation.insert(Symbol::Size, block.size.linear());
        for cell in block.cells.iter().filter(|cell| below.iter().all(|(field, _)| field.offset != cell.offset)) {
            valuation.insert(Symbol::Field(cell.offset), cell.value.linear());
            let at_leaf = definition.conditions_of(Scope::Leaf(key, cell.offset));
            conditions.extend(at_leaf.iter().map(|condition| condition.seen_from_above(cell.offset)));
        }
        self.require(&conditions, &mut valuation);
        for (field, summary) in below {
            for &parameter in definition.integer_parameters() {
                if let Some(value) = valuation.get(&Symbol::Below(field.offset, parameter)) {
                    summary.measures.set_integer(parameter, At::Root, self.value_of(value));
                }
                if let Some(value) = whole.integer(parameter, At::End).filter(|_| summary.end.is_some()) {
                    summary.measures.set_integer(parameter, At::End, value);
                }
            }
        }
    }
}
