//! The integer parameters of a block that is being folded: those of a user's rule that it fits, or learnt ones.
//!
//! Either way the values are a free choice. What is sound is that a condition is only written down if the numeric
//! domain entails it for the values that were chosen.

use heapwise_ir::TypeId;

use super::Folder;
use super::description::Description;
use crate::numeric::{Interval, Linear};
use crate::shape::definition::{
    Alternative, Condition, Conditions, Definition, Hull, IntegerParameter, Key, Numbers, Rule, Rules, Scope, Symbol,
    Valuation, has_leaf, rule_includes, scopes, solve,
};
use crate::shape::{At, Block, Layout, Measures, Role, Side, Value};

/// Values for the symbols of one block, and conditions that hold of them.
#[derive(Default)]
pub(super) struct Attribution {
    valuation: Valuation,
    conditions: Conditions,
}

impl Folder<'_> {
    /// A bound that is further from zero mostly restates the range of a field.
    const FAR: u128 = 16;

    /// Takes the key of the first declared rule that the block fits, or else learns conditions for its own key.
    pub(super) fn attribute(
        &mut self,
        block: &Block,
        description: &Description,
        key: &mut Key,
        rule: &mut Rule,
    ) -> Attribution {
        let roles = &self.context.roles;
        let layout = key.layout;
        let may_be = |declared: Layout| {
            declared.size == layout.size && layout.record.is_none_or(|it| declared.record == Some(it))
        };
        for definition in roles.declared() {
            for (&own, declared) in definition.rules().iter().filter(|(own, _)| may_be(own.layout)) {
                let Some(attribution) = self.fit(block, description, rule, (definition, own)) else { continue };
                // Widening would otherwise take a range past that of the declared field.
                for field in rule.fields.iter_mut().filter(|field| field.numbers().is_some()) {
                    if let Some(its) = declared.field_at(field.offset).filter(|its| its.numbers().is_some()) {
                        field.choice.clone_from(&its.choice);
                    }
                }
                *key = own;
                return attribution;
            }
        }
        key.layout.record.map_or_else(Attribution::default, |record| self.learn(block, rule, description, *key, record))
    }

    /// What is known before any choice: the block's numbers, and the arguments of the summaries below it.
    fn known(&self, block: &Block, rule: &Rule, description: &Description) -> Valuation {
        let mut valuation = Valuation::from([(Symbol::Size, block.size.linear())]);
        for (cell, _) in block.cells.iter().zip(&rule.fields).filter(|(_, field)| field.numbers().is_some()) {
            valuation.insert(Symbol::Field(cell.offset), cell.value.linear());
        }
        for (offset, child) in &description.below {
            for (parameter, _, value) in child.measures.integers().filter(|(_, at, _)| *at == At::Root) {
                valuation.insert(Symbol::Below(*offset, parameter), value.linear());
            }
        }
        valuation
    }

    fn fit(
        &mut self,
        block: &Block,
        description: &Description,
        rule: &Rule,
        (definition, key): (&Definition, Key),
    ) -> Option<Attribution> {
        let mut whole = rule.clone();
        whole.fields.iter_mut().for_each(|field| field.choice.retain(|it| *it != Alternative::End));
        rule_includes(&definition.rules()[&key], &whole).then_some(())?;

        let mut conditions =
            Conditions::from([(Scope::Block(key), definition.conditions_of(Scope::Block(key)).to_vec())]);
        let mut required = conditions[&Scope::Block(key)].clone();
        for field in
            rule.fields.iter().filter(|field| description.child_at(field.offset).is_none() && has_leaf(&field.choice))
        {
            let at_leaf = definition.conditions_of(Scope::Leaf(key, field.offset));
            required.extend(at_leaf.iter().map(|condition| condition.seen_from_above(field.offset)));
            conditions.insert(Scope::Leaf(key, field.offset), at_leaf.to_vec());
        }
        let known = self.known(block, rule, description);
        let is_given = |symbol: Symbol| match symbol {
            Symbol::Below(offset, _) => description.child_at(offset).is_none() || known.contains_key(&symbol),
            Symbol::Field(_) => known.contains_key(&symbol),
            _ => true,
        };
        required.iter().flat_map(Condition::symbols).all(is_given).then_some(())?;

        // At the end, the arguments of what follows suit a later concatenation best, if they fit at all.
        let mut with_successor = known.clone();
        if let Some((offset, end)) =
            description.end.as_ref().filter(|(offset, _)| description.child_at(*offset).is_none())
        {
            for &parameter in definition.integer_parameters().iter().filter(|it| definition.side_of(**it).is_none()) {
                with_successor
                    .extend(self.argument_at(end.value, parameter).map(|it| (Symbol::Below(*offset, parameter), it)));
            }
        }
        [with_successor, known].into_iter().find_map(|mut valuation| {
            self.choose(&required, definition, &mut valuation);
            let holds = |it: &Condition| {
                it.constraints(&valuation).is_some_and(|mut all| all.all(|it| self.arithmetic.entails(&it)))
            };
            required.iter().all(holds).then(|| Attribution { valuation, conditions: conditions.clone() })
        })
    }

    fn argument_at(&self, pointer: Value, parameter: IntegerParameter) -> Option<Linear> {
        self.graph.summary(pointer.node?)?.measures.integer(parameter, At::Root).map(Value::linear)
    }

    /// Gives each open symbol a value: a bound is made as tight as the conditions allow.
    fn choose(&mut self, conditions: &[Condition], definition: &Definition, valuation: &mut Valuation) {
        let mut symbols: Vec<Symbol> = conditions.iter().flat_map(Condition::symbols).collect();
        let side_of = |symbol: Symbol| symbol.parameter().and_then(|parameter| definition.side_of(parameter));
        // A length grows from the leaves up, and a bound is handed down from the block.
        symbols.sort_by_key(|&symbol| {
            (side_of(symbol).is_some(), side_of(symbol).is_some() != matches!(symbol, Symbol::Own(_)))
        });
        for symbol in symbols {
            solve(conditions, valuation);
            if valuation.contains_key(&symbol) {
                continue;
            }
            let side = side_of(symbol).map(|side| if let Symbol::Own(_) = symbol { side.opposite() } else { side });
            let mut tightest: Option<Value> = None;
            for bound in conditions.iter().filter_map(|it| it.bound(symbol, side.unwrap_or(Side::Lower), valuation)) {
                let bound = self.value_of(bound);
                let inwards = side.unwrap_or(Side::Lower).opposite();
                tightest = Some(tightest.map_or(bound, |other| self.extreme(inwards, other, bound, &mut vec![])));
            }
            let at_leaf = || symbol.parameter().map_or(0, |parameter| definition.value_at_leaf(parameter));
            valuation.insert(symbol, tightest.unwrap_or_else(|| Value::constant(at_leaf())).linear());
        }
    }

    fn learn(
        &mut self,
        block: &Block,
        rule: &Rule,
        description: &Description,
        key: Key,
        record: TypeId,
    ) -> Attribution {
        let roles = &self.context.roles;
        let Some(measured) = roles.measured(record) else { return Attribution::default() };
        let is_link = |offset: &i64| roles.of(block, *offset) == Role::Owner && block.cell_at(*offset).is_some();
        let links: Vec<i64> = measured.links.iter().copied().filter(is_link).collect();
        let (mut valuation, mut conditions) = (self.known(block, rule, description), Conditions::new());
        for parameter in measured.parameters(record) {
            let mut below = vec![];
            for &link in &links {
                let (symbol, value) = (Symbol::Below(link, parameter), block.cell_at(link).map(|cell| cell.value));
                if description.child_at(link).is_none()
                    && description.end.as_ref().is_some_and(|(offset, _)| *offset == link)
                {
                    valuation.insert(symbol, value.and_then(|it| self.expected_at(it, parameter)).unwrap_or_default());
                } else if description.child_at(link).is_none() {
                    valuation.insert(symbol, Linear::default());
                    let is_zero = Condition { terms: vec![(Symbol::Own(parameter), 1)], sum: Numbers::point(0) };
                    conditions.entry(Scope::Leaf(key, link)).or_default().push(is_zero);
                }
                below.push(valuation.get(&symbol).cloned());
            }
            let Some(below) = below.into_iter().collect::<Option<Vec<Linear>>>() else { continue };
            let own = match parameter {
                IntegerParameter::First(_, offset) => valuation.get(&Symbol::Field(offset)).cloned(),
                IntegerParameter::Sum(_, offset) => valuation
                    .get(&Symbol::Field(offset))
                    .map(|own| below.into_iter().fold(own.clone(), |sum, it| sum + it)),
                _ => {
                    let heights: Vec<Value> = below.into_iter().map(|height| self.value_of(height)).collect();
                    let highest =
                        heights.into_iter().reduce(|left, right| self.extreme(Side::Upper, left, right, &mut vec![]));
                    highest.map(|highest| highest.linear() + 1)
                }
            };
            valuation.extend(own.map(|own| (Symbol::Own(parameter), own)));
            for mut terms in templates(parameter, &links, &measured.numbers) {
                terms.sort_unstable();
                let mut condition = Condition { terms, sum: Numbers::ALL };
                let Some(Interval { low, high }) = condition.value(&valuation).map(|it| self.arithmetic.bounds(&it))
                else {
                    continue;
                };
                let near =
                    |bound: Option<i128>| bound.filter(|bound| low == high || bound.unsigned_abs() < Folder::FAR);
                condition.sum.range = Interval { low: near(low), high: near(high) };
                conditions
                    .entry(Scope::Block(key))
                    .or_default()
                    .extend((condition.sum != Numbers::ALL).then_some(condition));
            }
        }
        Attribution { valuation, conditions }
    }

    /// The value that a learnt parameter has, or will get, at what a pointer leads to.
    fn expected_at(&self, pointer: Value, parameter: IntegerParameter) -> Option<Linear> {
        match (parameter, self.graph.block(pointer.node?)) {
            (IntegerParameter::First(_, offset), Some(block)) => Some(block.cell_at(offset)?.value.linear()),
            _ => self.argument_at(pointer, parameter),
        }
    }

    /// The conditions for the rules of a block and its children, and the integer arguments of their summary.
    pub(super) fn conclude(
        &mut self,
        attribution: Attribution,
        key: Key,
        own: &Rules,
        description: &Description,
    ) -> (Conditions, Measures) {
        let (mut hull, mut measures) = (Hull::default(), Measures::default());
        let children = || description.below.iter().map(|(_, child)| child);
        if attribution.conditions.is_empty() && children().all(|child| child.definition.conditions().is_empty()) {
            return (hull.conditions, measures);
        }
        for scope in scopes(own) {
            let child = if let Scope::Leaf(_, offset) = scope { description.child_at(offset) } else { None };
            match child {
                Some(child) => hull.add(scope, child.definition.conditions_of(Scope::RootLeaf)),
                None => hull.add(scope, attribution.conditions.get(&scope).map_or(&[], Vec::as_slice)),
            }
        }
        children().for_each(|child| hull.add_inner(&child.definition));
        let end_field = description.end.as_ref().map(|(offset, _)| *offset);
        let named =
            || attribution.conditions.get(&Scope::Block(key)).into_iter().flatten().flat_map(Condition::symbols);
        for (symbol, value) in attribution.valuation.iter().filter(|(symbol, _)| named().any(|it| it == **symbol)) {
            match *symbol {
                Symbol::Own(parameter) => measures.set_integer(parameter, At::Root, self.value_of(value.clone())),
                Symbol::Below(offset, parameter) if Some(offset) == end_field => {
                    let at_end = match description.child_at(offset) {
                        Some(child) => child.measures.integer(parameter, At::End),
                        None => Some(self.value_of(value.clone())),
                    };
                    at_end.into_iter().for_each(|value| measures.set_integer(parameter, At::End, value));
                }
                _ => {}
            }
        }
        (hull.conditions, measures)
    }
}

/// The sums that are worth bounding for a learnt parameter.
fn templates(parameter: IntegerParameter, links: &[i64], numbers: &[i64]) -> Vec<Vec<(Symbol, i64)>> {
    let (own, below) = (Symbol::Own(parameter), |link: &i64| Symbol::Below(*link, parameter));
    let less_all_below =
        |terms: &[(Symbol, i64)]| [terms, &Vec::from_iter(links.iter().map(|link| (below(link), -1)))].concat();
    if let IntegerParameter::Sum(_, offset) = parameter {
        return vec![less_all_below(&[(own, 1), (Symbol::Field(offset), -1)])];
    }
    let mut templates = vec![vec![(own, 1)]];
    templates.extend(links.iter().map(|link| vec![(own, 1), (below(link), -1)]));
    if let [left, right] = links {
        // The balance of a tree, its size, and that one of its children is the higher.
        templates.extend([
            vec![(below(left), 1), (below(right), -1)],
            less_all_below(&[(own, 1)]),
            less_all_below(&[(own, 2)]),
        ]);
    }
    let fields =
        if let IntegerParameter::First(_, offset) = &parameter { std::slice::from_ref(offset) } else { numbers };
    templates.extend(fields.iter().map(|&offset| vec![(own, 1), (Symbol::Field(offset), -1)]));
    templates
}
