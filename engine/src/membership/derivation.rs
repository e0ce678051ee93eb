//! What a summary says of concrete blocks: they are a derivation of its definition, and have its measures.

use std::collections::BTreeMap;
use std::rc::Rc;

use heapwise_domains::numeric::{Constraint, Interval, Linear, Node};
use heapwise_domains::shape::definition::{
    Alternative, Definition, Field, Key, Nested, Numbers, Parameter, Quantity, Rule, Scope, Symbol, Term,
};
use heapwise_domains::shape::{At, Layout, Measure, Measures, Side, Storage, Summary, Value};
use heapwise_execution::concrete::{BlockKind, BlockRef};

use super::conditions::{self, Integers, Symbols};
use super::memory::Datum;
use super::search::Search;
use super::solver::congruent;
use super::witness::{Failure, Match, Operand, Witness, require};

type Arguments = BTreeMap<Parameter, Operand>;

/// `value` is one of the alternatives of `choice`.
#[derive(Clone, Hash)]
pub(super) struct Goal<'a> {
    whole: Rc<Whole<'a>>,
    choice: &'a [Alternative],
    /// For an element of a spread, that of the other field.
    further_choice: &'a [Alternative],
    value: Operand,
    bits: u8,
    /// Whether the end of the segment is here or below.
    holds_end: bool,
    arguments: Arguments,
    integers: Integers,
    /// Has the conditions for the case that the value is a leaf.
    scope: Scope,
    /// The block that holds the value, unless it is a root.
    owner: Option<Rc<Environment>>,
    /// What the blocks above say of the numbers in all blocks from here on.
    orders: Vec<Order>,
    /// For a first block, if there is one: its size, less each expression, lies in the interval.
    sizes: Vec<(Linear, Interval)>,
}

/// A summary of the graph, or a nested segment.
#[derive(Hash)]
struct Whole<'a> {
    definition: &'a Definition,
    /// With the exports.
    end: Option<(Operand, Arguments)>,
    /// With the root of the summary.
    measures: Option<(Node, &'a Measures)>,
    first_size: Option<Value>,
}

/// What the terms of a rule refer to.
#[derive(Hash)]
struct Environment {
    block: BlockRef,
    arguments: Arguments,
    locals: BTreeMap<i64, Node>,
}

/// The number at `offset` in a block of this layout, less `above`, lies in `gap`.
#[derive(Clone, Hash)]
struct Order {
    layout: Layout,
    offset: i64,
    above: Linear,
    gap: Interval,
}

/// One way to go on from a goal.
enum Step<'a> {
    Leaf(&'a Alternative),
    Block { key: Key, offset: i64, block: BlockRef, end_below: Option<i64> },
}

/// Gives each parameter without an argument some value.
fn complete(witness: &mut Witness, mut arguments: Arguments, definition: &Definition) -> Arguments {
    for &name in definition.parameters() {
        arguments.entry(name).or_insert_with(|| Operand::Symbolic(witness.existential().into()));
    }
    arguments
}

impl<'a> Search<'a> {
    pub fn start_summary(&mut self, witness: &mut Witness<'a>, summary: &'a Summary) -> Match {
        let operands = |named: &[_]| named.iter().map(|&(name, value)| (name, Operand::Symbolic(value))).collect();
        let end = summary.end.as_ref().map(|end| (Operand::Symbolic(end.value), operands(&end.exports)));
        let whole = Whole {
            definition: &summary.definition,
            end,
            measures: Some((summary.root, &summary.measures)),
            first_size: summary.measures.get(Measure::FirstSize),
        };
        self.start(
            witness,
            whole,
            (Operand::Symbolic(summary.root.into()), self.memory.pointer_bits()),
            operands(&summary.arguments),
        );
        Ok(())
    }

    /// An element of a run is the root of an instance of its own.
    pub fn start_element(
        &self,
        witness: &mut Witness<'a>,
        definition: &'a Definition,
        size: Option<Value>,
        (datum, bits): (Datum, u8),
    ) {
        let whole = Whole { definition, end: None, measures: None, first_size: size };
        self.start(witness, whole, (Operand::Known(datum), bits), Arguments::new());
    }

    fn start(&self, witness: &mut Witness<'a>, whole: Whole<'a>, (value, bits): (Operand, u8), arguments: Arguments) {
        let goal = Goal {
            choice: whole.definition.root(),
            further_choice: &[],
            value,
            bits,
            holds_end: whole.end.is_some(),
            arguments: complete(witness, arguments, whole.definition),
            integers: whole.measures.map(|(_, all)| conditions::arguments(all, At::Root)).unwrap_or_default(),
            scope: Scope::RootLeaf,
            owner: None,
            orders: vec![],
            sizes: whole.first_size.map(|size| (size.linear(), Interval::point(0))).into_iter().collect(),
            whole: Rc::new(whole),
        };
        witness.goals.push(goal);
    }

    pub fn derive(&mut self, witness: Witness<'a>, goal: &Goal<'a>) {
        let (mut leaves, mut blocks) = (vec![], vec![]);
        for alternative in goal.choice.iter().chain(goal.further_choice) {
            let Alternative::Block { key, offset } = *alternative else {
                leaves
                    .extend((goal.holds_end == (*alternative == Alternative::End)).then_some(Step::Leaf(alternative)));
                continue;
            };
            let links = goal.whole.definition.rules()[&key].fields.iter().filter(|field| field.is_link());
            let places = links.flat_map(|field| places_of(key, field));
            let ways: Vec<_> = if goal.holds_end { places.map(Some).collect() } else { vec![None] };
            for block in self.blocks_at(&witness, goal.value.plus(-offset)) {
                blocks.extend(ways.iter().map(|&end_below| Step::Block { key, offset, block, end_below }));
            }
        }
        leaves.append(&mut blocks);
        self.branches(witness, leaves, |search, witness, step| match step {
            Step::Leaf(alternative) => search.match_leaf(witness, goal, alternative),
            Step::Block { key, offset, block, end_below } => {
                witness.claim(block)?;
                witness.unify(goal.value, Operand::Known(search.memory.start_of(block).plus(offset)), search.memory)?;
                search.match_rule(witness, goal, key, block, end_below)
            }
        });
    }

    fn match_leaf(&mut self, witness: &mut Witness<'a>, goal: &Goal<'a>, alternative: &'a Alternative) -> Match {
        let memory = self.memory;
        if *alternative == Alternative::End {
            let at_end = goal.whole.measures.map(|(_, all)| conditions::arguments(all, At::End)).unwrap_or_default();
            for (expected, found) in at_end.into_iter().filter_map(|(name, it)| Some((it, goal.integers.get(&name)?))) {
                witness.state(Constraint::equal(expected, found.clone()), "a parameter differs at the end")?;
            }
        } else {
            Symbols::with_own(&goal.integers).state(witness, goal.whole.definition.conditions_of(goal.scope))?;
        }
        match (alternative, &goal.owner, &goal.whole.end) {
            (Alternative::Number(numbers), ..) => match witness.resolve(goal.value, memory) {
                Operand::Known(datum) => representative(witness, numbers, datum, goal.bits, false).map(drop),
                Operand::Symbolic(_) => {
                    let number = witness.existential();
                    numbers.constraints(&number.into()).try_for_each(|fact| witness.state(fact, ""))?;
                    witness.unify(goal.value, Operand::Symbolic(number.into()), memory)
                }
            },
            (Alternative::Dangling, ..) => self.match_dangling(witness, goal.value),
            (Alternative::Static(address), ..) => witness.unify(goal.value, Operand::Symbolic(*address), memory),
            (Alternative::End, _, Some((end, exports))) => {
                witness.unify(goal.value, *end, memory)?;
                let mut pairs = exports.iter().filter_map(|(name, last)| Some((*last, *goal.arguments.get(name)?)));
                pairs.try_for_each(|(last, argument)| witness.unify(last, argument, memory))
            }
            (Alternative::Term(term), Some(scope), _) => {
                let value = self.term(witness, scope, *term)?;
                witness.unify(goal.value, value, memory)
            }
            (Alternative::Segment(nested), Some(scope), _) => {
                let Nested { definition, shape } = &**nested;
                let end = (self.term(witness, scope, shape.end)?, self.terms(witness, scope, &shape.exports)?);
                let arguments = self.terms(witness, scope, &shape.arguments)?;
                self.start(
                    witness,
                    Whole { definition, end: Some(end), measures: None, first_size: None },
                    (goal.value, goal.bits),
                    arguments,
                );
                Ok(())
            }
            _ => require(false, "a definition has an alternative that makes no sense where it stands"),
        }
    }

    fn match_rule(
        &mut self,
        witness: &mut Witness<'a>,
        goal: &Goal<'a>,
        key: Key,
        block: BlockRef,
        end_below: Option<i64>,
    ) -> Match {
        let rule: &'a Rule = &goal.whole.definition.rules()[&key];
        self.match_bytes(key, rule, block)?;
        let size = Linear::from(i128::from(self.memory.block(block).size));
        for (other, range) in &goal.sizes {
            witness.confine(&(size.clone() - other.clone()), *range, "the size of a first block differs")?;
        }
        let numbers = self.match_number_fields(witness, goal, key, block)?;
        match_measures(witness, goal, key.layout, &numbers, end_below)?;

        let quantity = |quantity| match quantity {
            Quantity::Field(offset) => numbers.get(&offset).cloned(),
            Quantity::Size => Some(size.clone()),
            Quantity::SizeBehind(_) => None,
        };
        let relations = || {
            rule.relations.iter().filter_map(|(difference, range)| {
                Some((difference.left, quantity(difference.right)? * i128::from(difference.factor), *range))
            })
        };
        for (left, right, range) in relations() {
            quantity(left).map_or(Ok(()), |left| witness.confine(&(left - right), range, "a relation is broken"))?;
        }

        let (definition, mut symbols) = (goal.whole.definition, Symbols::with_own(&goal.integers));
        symbols.0.extend(numbers.iter().map(|(offset, number)| (Symbol::Field(*offset), number.clone())));
        symbols.0.insert(Symbol::Size, size.clone());
        symbols.state(witness, definition.conditions_of(Scope::Block(key)))?;

        let locals = local_names(rule).map(|name| (name, witness.existential())).collect();
        let scope = Rc::new(Environment { block, arguments: goal.arguments.clone(), locals });
        let mut fields: Vec<&Field> = rule
            .fields
            .iter()
            .filter(|field| {
                let is_plain_number = field.numbers().is_some() && !is_in_spread(key, field);
                !is_plain_number || end_below == Some(field.offset) || !symbols.below(field.offset).is_empty()
            })
            .collect();
        let others = key.spread().and_then(|spread| rule.field_at(spread.others()));
        // The last goal is met first, and those that lead nowhere are quick to fail.
        fields.sort_by_key(|field| !field.is_link());
        for (field, place) in fields.into_iter().flat_map(|field| places_of(key, field).map(move |at| (field, at))) {
            let order = |&(offset, gap): &(i64, Interval)| {
                Some(Order { layout: key.layout, offset, above: numbers.get(&offset)?.clone(), gap })
            };
            let behind = relations().filter(|relation| relation.0 == Quantity::SizeBehind(field.offset));
            let below = Goal {
                whole: goal.whole.clone(),
                choice: &field.choice,
                further_choice: others.filter(|_| is_in_spread(key, field)).map_or(&[], |others| &others.choice),
                value: Operand::Known(self.cell(block, place, field.size)),
                bits: 8 * field.size,
                holds_end: end_below == Some(place),
                arguments: self.terms(witness, &scope, &field.bindings)?,
                integers: symbols.below(field.offset),
                scope: Scope::Leaf(key, field.offset),
                owner: Some(scope.clone()),
                orders: goal.orders.iter().cloned().chain(field.order.iter().filter_map(order)).collect(),
                sizes: behind.map(|(_, right, range)| (right, range)).collect(),
            };
            witness.goals.push(below);
        }
        Ok(())
    }

    fn match_bytes(&mut self, key: Key, rule: &Rule, block: BlockRef) -> Match {
        let found = self.memory.block(block);
        require(
            (found.kind == BlockKind::Heap) == (rule.storage == Storage::Heap),
            "a block of a summary has another kind of storage",
        )?;
        require(rule.size.contains(found.size as i64), "a block of a summary has another size")?;
        if rule.is_zeroed {
            self.match_zeros(
                block,
                rule.fields.iter().flat_map(|field| places_of(key, field).map(|at| at..at + i64::from(field.size))),
                None,
            )?;
        }
        if let Some(least) = rule.terminator {
            let size = self.pay_for_reading(block)?;
            let is_terminated =
                self.memory.bytes(block, least.min(size)..size).any(|byte| byte != Datum::Blank && byte.may_be_zero());
            require(is_terminated, "a string in a summary has no terminator")?;
        }
        Ok(())
    }

    /// Returns the integers that the fields stand for, by offset, if anything may refer to them.
    fn match_number_fields(
        &self,
        witness: &mut Witness<'a>,
        goal: &Goal<'a>,
        key: Key,
        block: BlockRef,
    ) -> Match<BTreeMap<i64, Linear>> {
        let rule = &goal.whole.definition.rules()[&key];
        let measures = goal.whole.measures.iter().flat_map(|(_, measures)| measures.iter());
        let is_related = !goal.whole.definition.conditions().is_empty()
            || !rule.relations.is_empty()
            || !goal.orders.is_empty()
            || rule.fields.iter().any(|field| !field.order.is_empty())
            || measures.into_iter().any(|(measure, _)| matches!(measure, Measure::Bound(..)));
        let mut integers = BTreeMap::new();
        let fields = rule.fields.iter().filter(|field| !is_in_spread(key, field));
        for (field, numbers) in fields.filter_map(|field| Some((field, field.numbers()?))) {
            let datum = self.cell(block, field.offset, field.size);
            let integer = representative(witness, numbers, datum, 8 * field.size, is_related)?;
            integers.extend(integer.map(|integer| (field.offset, integer)));
        }
        Ok(integers)
    }

    fn term(&self, witness: &mut Witness<'a>, scope: &Environment, term: Term) -> Match<Operand> {
        Ok(match term {
            Term::This(offset) => Operand::Known(self.memory.start_of(scope.block).plus(offset)),
            Term::Parameter(name) => {
                *scope.arguments.get(&name).ok_or(Failure::Mismatch("a rule uses a parameter that nothing binds"))?
            }
            Term::Field { offset, plus } => {
                Operand::Known(self.cell(scope.block, offset, self.memory.pointer_bits() / 8).plus(plus))
            }
            Term::Local { name, plus } => Operand::Symbolic(scope.locals[&name].into()).plus(plus),
            Term::Fixed(value) => Operand::Symbolic(value),
            Term::Any => Operand::Symbolic(witness.existential().into()),
        })
    }

    fn terms(&self, witness: &mut Witness<'a>, scope: &Environment, terms: &[(Parameter, Term)]) -> Match<Arguments> {
        terms.iter().map(|&(name, term)| Ok((name, self.term(witness, scope, term)?))).collect()
    }
}

fn is_in_spread(key: Key, field: &Field) -> bool {
    key.spread().is_some_and(|spread| spread.bytes().contains(&field.offset))
}

/// The offsets at which a field is matched. The first of a spread answers for all elements.
fn places_of(key: Key, field: &Field) -> impl Iterator<Item = i64> + use<> {
    let end = match key.spread() {
        Some(spread) if field.offset == spread.offset => spread.bytes().end,
        Some(spread) if field.offset == spread.others() => field.offset,
        _ => field.offset + 1,
    };
    (field.offset..end).step_by(field.size.into())
}

fn local_names(rule: &Rule) -> impl Iterator<Item = i64> {
    let mut terms = vec![];
    for field in &rule.fields {
        terms.extend(field.bindings.iter().map(|binding| binding.1));
        for alternative in &field.choice {
            match alternative {
                Alternative::Term(term) => terms.push(*term),
                Alternative::Segment(nested) => terms.extend(nested.shape.terms()),
                _ => {}
            }
        }
    }
    terms.into_iter().filter_map(|term| if let Term::Local { name, .. } = term { Some(name) } else { None })
}

/// Requires that some member of `numbers` is congruent to a machine integer, and returns it if it `is_wanted`.
pub(super) fn representative(
    witness: &mut Witness,
    numbers: &Numbers,
    datum: Datum,
    bits: u8,
    is_wanted: bool,
) -> Match<Option<Linear>> {
    const OUTSIDE: &str = "a number in a summary is outside its range";
    match datum {
        Datum::Word(number, _) => {
            let is_hole = |member: &i128| numbers.except.iter().any(|&hole| i128::from(hole) == *member);
            let mut members = congruent(numbers.range, number.into(), 1 << bits).filter(|member| !is_hole(member));
            let first = members.next().ok_or(Failure::Mismatch(OUTSIDE))?;
            if members.next().is_none() {
                return Ok(is_wanted.then(|| first.into()));
            }
        }
        Datum::Blank => require(numbers.as_point().is_none(), "a field in a summary is uninitialised")?,
        Datum::Unknown => {}
    }
    if !is_wanted {
        return Ok(None);
    }
    let integer = Linear::from(witness.existential());
    witness.state_congruent(integer.clone(), datum, bits)?;
    numbers.constraints(&integer).try_for_each(|fact| witness.state(fact, OUTSIDE))?;
    Ok(Some(integer))
}

/// Counts a block, and holds its numbers to the orders above it and to the bounds of its summary.
fn match_measures(
    witness: &mut Witness,
    goal: &Goal,
    layout: Layout,
    numbers: &BTreeMap<i64, Linear>,
    end_below: Option<i64>,
) -> Match {
    for order in goal.orders.iter().filter(|order| order.layout == layout) {
        if let Some(number) = numbers.get(&order.offset) {
            witness.confine(&(number.clone() - order.above.clone()), order.gap, "two numbers are out of order")?;
        }
    }
    let Some((root, measures)) = goal.whole.measures else { return Ok(()) };
    *witness.lengths.entry((root, layout)).or_default() += 1;
    for (measure, bound) in measures.iter() {
        if let Measure::Bound(side, contents) = measure
            && contents.layout == layout
            && (contents.above_end.is_none() || contents.above_end == end_below)
            && let Some(number) = numbers.get(&contents.offset)
        {
            let gap = number.clone() - bound.linear();
            let fact = Constraint::NonNegative(if side == Side::Lower { gap } else { -gap });
            witness.state(fact, "a number exceeds the bound of its summary")?;
        }
    }
    Ok(())
}
