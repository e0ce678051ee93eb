//! Makes a block, and the summaries below it, from one rule.

use std::rc::Rc;

use super::Case;
use super::measures::Unfolded;
use crate::numeric::{Constraint, Linear, Node, machine};
use crate::shape::definition::{Alternative, Definition, Field, Key, Nested, Numbers, Parameter, Rule, Term};
use crate::shape::summary::{Arguments, End, lookup};
use crate::shape::{Block, Cell, Context, Graph, Measure, Measures, Summary, Terminator, Value};

/// A use of the rule `key` for the block at `base`.
pub(super) struct Instance {
    pub definition: Rc<Definition>,
    pub key: Key,
    pub base: Node,
    pub arguments: Arguments,
    pub ending: Ending,
    /// Of the block together with all that lies below it.
    pub measures: Measures,
    /// Whether the cases must not say less than the rule.
    pub is_exact: bool,
}

/// Where the end of the segment lies.
pub(super) enum Ending {
    Nowhere,
    Below(End),
    /// In a field of this very block.
    Here(End),
}

/// What one field holds in one case. Whatever can wait for a later unfolding stays a summary, which keeps cases few.
#[derive(Clone)]
enum Pick<'a> {
    Number(&'a Numbers),
    Term(Term),
    Below(Rc<Definition>),
    Segment(&'a Nested),
}

impl Instance {
    pub fn cases(&self, case: Case, context: &Context) -> Vec<Case> {
        let rule = &self.definition.rules()[&self.key];
        let may_hold_end = |field: &Field| match self.ending {
            _ if self.key.spread().is_some_and(|spread| field.offset == spread.others()) => false,
            Ending::Here(_) => field.choice.contains(&Alternative::End),
            _ => self.definition.may_end_in(&field.choice),
        };
        let end_fields: Vec<Option<i64>> = match self.ending {
            Ending::Nowhere => vec![None],
            _ => rule.fields.iter().filter(|field| may_hold_end(field)).map(|field| Some(field.offset)).collect(),
        };
        let mut plans = vec![];
        for end_field in end_fields {
            let mut partial: Vec<Vec<Pick>> = vec![vec![]];
            for field in &rule.fields {
                let picks = self.picks(field, end_field == Some(field.offset));
                partial = match &picks[..] {
                    [only] => partial.into_iter().map(|mut plan| (plan.push(only.clone()), plan).1).collect(),
                    _ => (partial.iter())
                        .flat_map(|plan| picks.iter().map(|pick| plan.iter().chain([pick]).cloned().collect()))
                        .collect(),
                };
            }
            plans.extend(partial.into_iter().map(|plan| (end_field, plan)));
        }
        let copies = std::iter::repeat_n(case, plans.len());
        copies
            .zip(plans)
            .filter_map(|(case, (end_field, plan))| self.build(case, rule, end_field, &plan, context))
            .collect()
    }

    fn picks<'a>(&self, field: &'a Field, holds_end: bool) -> Vec<Pick<'a>> {
        if holds_end {
            let below = match self.ending {
                Ending::Here(_) => self.definition.with_root(vec![Alternative::End]),
                _ => self.definition.below(self.key, field, true),
            };
            return below.map(Pick::Below).into_iter().collect();
        }
        let mut picks = vec![];
        let mut is_summary = false;
        for alternative in &field.choice {
            match alternative {
                Alternative::Term(term) => picks.push(Pick::Term(*term)),
                Alternative::Segment(nested) => picks.push(Pick::Segment(nested)),
                Alternative::Number(_) | Alternative::End => {}
                _ => is_summary = true,
            }
        }
        match field.choice.first() {
            _ if is_summary => picks.extend(self.definition.below(self.key, field, false).map(Pick::Below)),
            Some(Alternative::Number(numbers)) => picks.push(Pick::Number(numbers)),
            _ => {}
        }
        picks
    }

    fn build(
        &self,
        mut case: Case,
        rule: &Rule,
        end_field: Option<i64>,
        plan: &[Pick],
        context: &Context,
    ) -> Option<Case> {
        let mut scope = Scope { base: self.base, arguments: self.arguments.clone(), locals: vec![], cells: vec![] };
        for (field, pick) in rule.fields.iter().zip(plan) {
            let value = match pick {
                Pick::Number(numbers) => self.number(&mut case, rule, field, numbers),
                _ => case.graph.new_node().into(),
            };
            scope.cells.push(Cell { offset: field.offset, size: field.size, is_pointer: field.is_pointer, value });
        }
        // Terms that name another field go last, when that field has its value.
        for names_field in [false, true] {
            for (index, pick) in plan.iter().enumerate() {
                if let Pick::Term(term) = *pick
                    && matches!(term, Term::Field { .. }) == names_field
                {
                    scope.cells[index].value = scope.value(term, &mut case.graph);
                }
            }
        }
        let mut below: Vec<(&Field, Summary)> = vec![];
        let mut nested: Vec<Summary> = vec![];
        for (index, (field, pick)) in rule.fields.iter().zip(plan).enumerate() {
            let Some(root) = scope.cells[index].value.node else { continue };
            let graph = &mut case.graph;
            match pick {
                Pick::Below(definition) => {
                    let needed = field.bindings.iter().filter(|(name, _)| definition.parameters().contains(name));
                    let arguments = scope.values(needed, graph);
                    let end = self.end().filter(|_| end_field == Some(field.offset)).cloned();
                    below.push((field, Summary { arguments, end, ..Summary::whole(root, definition.clone()) }));
                }
                Pick::Segment(Nested { definition, shape }) => {
                    let arguments = scope.values(&shape.arguments, graph);
                    let end =
                        End { value: scope.value(shape.end, graph), exports: scope.values(&shape.exports, graph) };
                    nested.push(Summary { arguments, end: Some(end), ..Summary::whole(root, definition.clone()) });
                }
                Pick::Number(_) | Pick::Term(_) => {}
            }
        }
        let size = case.some_number(&rule.size);
        let terminator = rule.terminator.map(|least| {
            let offset = case.number_from(i128::from(least));
            case.constraints.push(Constraint::at_most(offset.linear() + 1, size.linear()));
            Terminator::at(offset)
        });
        let block = Block {
            terminator,
            record: self.key.layout.record,
            is_zeroed: rule.is_zeroed,
            cells: scope.cells,
            ..Block::new(size, rule.storage, rule.site)
        };
        let unfolded = Unfolded { rule, block: &block, layout: self.key.layout, end_field, whole: &self.measures };
        unfolded.share_out(&mut below, &mut nested, &mut case, context);
        case.require_block((&self.definition, self.key), &block, &self.measures, &mut below);
        case.graph.insert_block(self.base, block);
        let summaries: Vec<Summary> = below.into_iter().map(|(_, summary)| summary).chain(nested).collect();
        let roots: Vec<Node> = summaries.iter().map(|summary| summary.root).collect();
        summaries.into_iter().for_each(|summary| case.graph.insert_summary(summary));
        let case = roots.into_iter().try_fold(case, Case::settled)?;
        match self.key.spread() {
            Some(spread) => self.spread_out(case, spread, end_field == Some(spread.offset)),
            None => Some(case),
        }
    }

    fn end(&self) -> Option<&End> {
        match &self.ending {
            Ending::Nowhere => None,
            Ending::Below(end) | Ending::Here(end) => Some(end),
        }
    }

    fn number(&self, case: &mut Case, rule: &Rule, field: &Field, numbers: &Numbers) -> Value {
        let bits = 8 * field.size;
        let is_too_wide = numbers.range.low.zip(numbers.range.high).is_none_or(|(low, high)| high - low >= 1 << bits);
        let is_related = !rule.relations.is_empty()
            || !self.definition.conditions().is_empty()
            || rule.fields.iter().any(|field| !field.order.is_empty())
            || self.measures.iter().any(|(measure, _)| matches!(measure, Measure::Bound(..)));
        if is_too_wide && !is_related && !field.is_pointer && (numbers.except.is_empty() || !self.is_exact) {
            // Any congruent number will do, and guards work best on one that is in the range of a type.
            return case.some_number(&Numbers::within(machine::range(bits, true)));
        }
        case.some_number(numbers)
    }
}

impl Case {
    fn some_number(&mut self, numbers: &Numbers) -> Value {
        if let Some(number) = numbers.as_point().filter(|&number| numbers.contains(number)) {
            return Value::constant(number);
        }
        let node = self.graph.new_node();
        self.constraints.extend(numbers.constraints(&node.into()));
        node.into()
    }

    /// A new node that is at least `least`.
    pub(super) fn number_from(&mut self, least: impl Into<Linear>) -> Value {
        let node = self.graph.new_node();
        self.constraints.push(Constraint::at_most(least, node));
        node.into()
    }
}

/// The values of the names that a rule's terms use.
struct Scope {
    base: Node,
    arguments: Arguments,
    locals: Vec<(i64, Value)>,
    cells: Vec<Cell>,
}

impl Scope {
    fn value(&mut self, term: Term, graph: &mut Graph) -> Value {
        match term {
            Term::This(offset) => Value::at(self.base, offset),
            Term::Parameter(name) => lookup(&self.arguments, name).unwrap_or_else(|| {
                self.arguments.push((name, graph.new_node().into()));
                self.value(term, graph)
            }),
            Term::Local { name, plus } => match self.locals.iter().find(|local| local.0 == name) {
                Some(local) => local.1.plus(plus),
                None => {
                    self.locals.push((name, graph.new_node().into()));
                    self.value(term, graph)
                }
            },
            Term::Field { offset, plus } => match self.cells.iter().find(|cell| cell.offset == offset) {
                Some(cell) => cell.value.plus(plus),
                None => graph.new_node().into(),
            },
            Term::Fixed(value) => value,
            Term::Any => graph.new_node().into(),
        }
    }

    fn values<'a>(&mut self, terms: impl IntoIterator<Item = &'a (Parameter, Term)>, graph: &mut Graph) -> Arguments {
        terms.into_iter().map(|&(name, term)| (name, self.value(term, graph))).collect()
    }
}
