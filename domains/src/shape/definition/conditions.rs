//! Integer parameters, and the linear side conditions on them.
//!
//! A derivation gives each parameter a value at each block, at each leaf and at the end, as an attribute grammar does.
//! A parameter means nothing but what the conditions say of those values. So a perfect tree is
//!
//! ```text
//! block:  own(h) - below(left, h) = 1,  own(h) - below(right, h) = 1
//! leaf:   own(h) = 0
//! ```
//!
//! whether a user wrote that or folding found it.

use std::collections::BTreeMap;

use heapwise_ir::TypeId;

use super::{Alternative, Definition, Key, Numbers, Rules};
use crate::numeric::{Constraint, Interval, Linear};
use crate::shape::Side;

/// The name of an integer parameter. It says which value folding gives the parameter, and is never assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum IntegerParameter {
    /// A parameter of one of the user's definitions.
    Declared {
        /// Its place in the file.
        definition: u32,
        /// Its place among the parameters.
        index: u32,
    },
    /// The number of blocks on the longest path of links.
    Height(TypeId),
    /// The number at this offset in the first block.
    First(TypeId, i64),
    /// The sum of the numbers at this offset in all linked blocks.
    Sum(TypeId, i64),
}

/// A number that a condition can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Symbol {
    /// A parameter at this block or leaf.
    Own(IntegerParameter),
    /// A parameter at what the field at this offset holds.
    Below(i64, IntegerParameter),
    /// The number in the field at this offset.
    Field(i64),
    /// The size of the block.
    Size,
    /// An existential variable.
    Local(u32),
}

/// A sum of multiples of symbols is among some numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    /// By ascending symbol, with no zero factor.
    pub terms: Vec<(Symbol, i64)>,
    /// The values that the sum may have.
    pub sum: Numbers,
}

/// The part of a derivation that some conditions are about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scope {
    /// Each block of a rule.
    Block(Key),
    /// What the field of a rule at this offset holds, if that is neither a further block nor the end.
    Leaf(Key, i64),
    /// The root, in the same case.
    RootLeaf,
}

/// A scope that is missing has no conditions.
pub type Conditions = BTreeMap<Scope, Vec<Condition>>;

/// The values of some symbols.
pub(crate) type Valuation = BTreeMap<Symbol, Linear>;

impl Symbol {
    /// The parameter that it is a value of.
    pub fn parameter(self) -> Option<IntegerParameter> {
        match self {
            Symbol::Own(parameter) | Symbol::Below(_, parameter) => Some(parameter),
            Symbol::Field(_) | Symbol::Size | Symbol::Local(_) => None,
        }
    }
}

impl Condition {
    /// The symbols of its terms.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub(crate) fn factor(&self, symbol: Symbol) -> i128 {
        self.terms.iter().find(|term| term.0 == symbol).map_or(0, |term| term.1.into())
    }

    /// A condition on a leaf, in the symbols of the block that has the leaf in its field at `offset`.
    pub(crate) fn seen_from_above(&self, offset: i64) -> Condition {
        let moved = |symbol: Symbol| symbol.parameter().map_or(symbol, |parameter| Symbol::Below(offset, parameter));
        Condition {
            terms: self.terms.iter().map(|&(symbol, factor)| (moved(symbol), factor)).collect(),
            ..self.clone()
        }
    }

    /// The sum of the terms other than that of `omitted`. `None` if one has no value.
    fn value_without(&self, omitted: Option<Symbol>, valuation: &Valuation) -> Option<Linear> {
        let mut terms = self.terms.iter().filter(|term| Some(term.0) != omitted);
        terms.try_fold(Linear::default(), |sum, term| sum.checked_add_multiple(valuation.get(&term.0)?, term.1.into()))
    }

    pub(crate) fn value(&self, valuation: &Valuation) -> Option<Linear> {
        self.value_without(None, valuation)
    }

    /// `None` if a symbol has no value.
    pub(crate) fn constraints(&self, valuation: &Valuation) -> Option<impl Iterator<Item = Constraint> + use<>> {
        Some(self.sum.constraints(&self.value(valuation)?).collect::<Vec<_>>().into_iter())
    }

    /// The bound that it puts on a symbol whose factor is 1 or -1, given all the others.
    pub(crate) fn bound(&self, symbol: Symbol, side: Side, valuation: &Valuation) -> Option<Linear> {
        let sign = Some(self.factor(symbol)).filter(|factor| factor.abs() == 1)?;
        let limit = if (side == Side::Lower) == (sign == 1) { self.sum.range.low } else { self.sum.range.high };
        Some((Linear::from(limit?) - self.value_without(Some(symbol), valuation)?) * sign)
    }

    /// Whether it stays true if its sum changes by any of these amounts.
    pub(crate) fn tolerates(&self, change: Interval) -> bool {
        change == Interval::point(0)
            || (self.sum.except.is_empty() && self.sum.range.includes(self.sum.range.plus(change)))
    }

    /// Weakens it so that it holds after such a change too.
    pub(crate) fn allow(&mut self, change: Interval) {
        if !self.tolerates(change) {
            self.sum = Numbers::within(self.sum.range.join(self.sum.range.plus(change)));
        }
    }
}

/// Gives values to the symbols that the equalities determine.
pub(crate) fn solve(conditions: &[Condition], valuation: &mut Valuation) {
    let equalities = || conditions.iter().filter(|condition| condition.sum.range.as_point().is_some());
    let solution = |condition: &Condition, valuation: &Valuation| {
        let unknown = condition.symbols().find(|symbol| !valuation.contains_key(symbol))?;
        Some((unknown, condition.bound(unknown, Side::Lower, valuation)?))
    };
    while let Some((symbol, value)) = equalities().find_map(|condition| solution(condition, valuation)) {
        valuation.insert(symbol, value);
    }
}

/// What some conditions say of a sum: by a condition on that very sum, or else by those on its single symbols.
fn implied(conditions: &[Condition], terms: &[(Symbol, i64)]) -> Numbers {
    let stated = |terms: &[_]| conditions.iter().find(|it| it.terms == terms).map(|it| it.sum.clone());
    let range = |symbol| stated(&[(symbol, 1)]).map_or(Interval::ALL, |numbers| numbers.range);
    let add = |sum: Interval, &(symbol, factor): &(Symbol, i64)| sum.plus(range(symbol).times(factor.into()));
    stated(terms).unwrap_or_else(|| Numbers::within(terms.iter().fold(Interval::point(0), add)))
}

pub(crate) fn has_leaf(choice: &[Alternative]) -> bool {
    choice.iter().any(|alternative| !matches!(alternative, Alternative::Block { .. } | Alternative::End))
}

/// The scopes that derivations by these rules can have, the root aside.
pub(crate) fn scopes(rules: &Rules) -> impl Iterator<Item = Scope> + '_ {
    rules.iter().flat_map(|(&key, rule)| {
        let leaves = rule.fields.iter().filter(|field| has_leaf(&field.choice));
        leaves.map(move |field| Scope::Leaf(key, field.offset)).chain([Scope::Block(key)])
    })
}

/// Collects conditions that hold in each of several sets of derivations.
#[derive(Default)]
pub(crate) struct Hull<'a> {
    pub conditions: Conditions,
    /// With thresholds, it widens. No sum is ever added to a scope, so that ends.
    pub thresholds: Option<&'a [i128]>,
}

impl Hull<'_> {
    pub fn add(&mut self, scope: Scope, others: &[Condition]) {
        let Some(own) = self.conditions.get_mut(&scope) else {
            self.conditions.insert(scope, others.to_vec());
            return;
        };
        own.iter_mut().for_each(|it| it.sum = it.sum.union(&implied(others, &it.terms), self.thresholds));
        own.retain(|condition| condition.sum != Numbers::ALL);
    }

    /// The derivations of a definition, as a part of others.
    pub fn add_inner(&mut self, definition: &Definition) {
        scopes(&definition.rules).for_each(|scope| self.add(scope, definition.conditions_of(scope)));
    }
}

impl Definition {
    /// The conditions of every scope that has some.
    pub fn conditions(&self) -> &Conditions {
        &self.conditions
    }

    /// What holds in one scope.
    pub fn conditions_of(&self, scope: Scope) -> &[Condition] {
        self.conditions.get(&scope).map_or(&[], Vec::as_slice)
    }

    /// The integer parameters that some condition names, in ascending order.
    pub fn integer_parameters(&self) -> &[IntegerParameter] {
        &self.integer_parameters
    }

    /// The derivations that meet these conditions, and no others. Those that are about no part of them are left out.
    pub fn with_conditions(mut self, mut conditions: Conditions) -> Definition {
        if conditions.is_empty() && self.conditions.is_empty() {
            return self;
        }
        conditions.retain(|scope, _| self.has_scope(*scope));
        for (scope, list) in &mut conditions {
            let field = |offset| if let Scope::Block(key) = scope { self.rules[key].field_at(offset) } else { None };
            let exists = |symbol| match symbol {
                Symbol::Field(offset) => field(offset).is_some_and(|field| field.numbers().is_some()),
                Symbol::Below(offset, _) => field(offset).is_some(),
                Symbol::Own(_) | Symbol::Size | Symbol::Local(_) => true,
            };
            list.retain(|condition| condition.symbols().all(exists));
        }
        // A rule that lacks a field says nothing of its leaves, and a union must not make that up.
        let blocks = conditions.clone();
        conditions.retain(|scope, list| {
            if let Scope::Leaf(key, offset) = *scope {
                let above = || blocks.get(&Scope::Block(key)).into_iter().flatten().flat_map(Condition::symbols);
                list.retain(|it| it.seen_from_above(offset).symbols().any(|own| above().any(|its| its == own)));
            }
            !list.is_empty()
        });
        let symbols = conditions.values().flatten().flat_map(Condition::symbols);
        self.integer_parameters = super::normal_form::sorted(symbols.filter_map(Symbol::parameter));
        self.conditions = conditions;
        self.fingerprint = self.hashed();
        self
    }

    fn has_scope(&self, scope: Scope) -> bool {
        match scope {
            Scope::Block(key) => self.rules.contains_key(&key),
            Scope::Leaf(key, offset) => {
                self.rules.get(&key).and_then(|rule| rule.field_at(offset)).is_some_and(|it| has_leaf(&it.choice))
            }
            Scope::RootLeaf => has_leaf(&self.root),
        }
    }

    /// True only if the conditions of `other` imply those of `self`, wherever `other` has derivations.
    pub(super) fn has_weaker_conditions(&self, other: &Definition) -> bool {
        self.conditions.iter().filter(|(scope, _)| other.has_scope(**scope)).all(|(scope, list)| {
            list.iter().all(|own| own.sum.includes(&implied(other.conditions_of(*scope), &own.terms)))
        })
    }

    pub(super) fn common_conditions(&self, other: &Definition, thresholds: Option<&[i128]>) -> Conditions {
        // The thresholds of a program are bounds on its numbers, not on the differences between them.
        let mut hull = Hull { thresholds: thresholds.and(Some(&[-2, -1, 0, 1, 2])), ..Hull::default() };
        if !self.conditions.is_empty() || !other.conditions.is_empty() {
            for side in [self, other] {
                hull.add_inner(side);
                if side.has_scope(Scope::RootLeaf) {
                    hull.add(Scope::RootLeaf, side.conditions_of(Scope::RootLeaf));
                }
            }
        }
        hull.conditions
    }

    /// `Lower` if the parameter is only a lower bound: whatever holds for one value at the root holds for all less.
    pub fn side_of(&self, parameter: IntegerParameter) -> Option<Side> {
        let tolerates = |change: Interval| {
            let mut conditions = self.conditions.values().flatten();
            conditions.all(|it| {
                it.factor(Symbol::Own(parameter)) == 0 || it.tolerates(change.times(it.factor(Symbol::Own(parameter))))
            })
        };
        let changes = [Interval { low: None, high: Some(0) }, Interval { low: Some(0), high: None }];
        Side::BOTH.into_iter().zip(changes).find(|(_, change)| tolerates(*change)).map(|(side, _)| side)
    }

    /// The value that suits the parameter at a leaf. Any would be sound.
    pub(crate) fn value_at_leaf(&self, parameter: IntegerParameter) -> i64 {
        let leaves = self.conditions.iter().filter(|(scope, _)| !matches!(scope, Scope::Block(_)));
        let mut ranges = leaves.map(|(_, list)| implied(list, &[(Symbol::Own(parameter), 1)]).range);
        let stated = ranges.find_map(|range| i64::try_from(range.low.or(range.high)?).ok());
        stated.or_else(|| self.side_of(parameter)?.vacuous().as_constant()).unwrap_or(0)
    }
}
