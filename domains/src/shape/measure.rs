//! Numbers that describe a whole summary, such as its length. They are nodes like any other, so the numeric domain
//! relates them to the program's integers.

use std::collections::BTreeMap;

use super::definition::{Definition, IntegerParameter};
use super::{Context, Layout, Summary, Value};

/// A number that describes a whole summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Measure {
    /// How many blocks have this layout, nested segments aside.
    Length(Layout),
    /// The size of the first block, if there is one.
    FirstSize,
    /// A bound on some of the numbers. It need not be tight, and any value will do if there are no such numbers.
    Bound(Side, Contents),
}

/// The direction of a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// No number is less.
    Lower,
    /// No number is greater.
    Upper,
}

/// The numbers at `offset` in the blocks with this layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Contents {
    /// Which blocks.
    pub layout: Layout,
    /// Which field.
    pub offset: i64,
    /// Only the blocks that have the segment's end below their field at this offset. In a search tree, these bound
    /// what may be put at the end.
    pub above_end: Option<i64>,
}

/// Where in a derivation an integer parameter has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum At {
    /// At the first block, or the leaf in its place.
    Root,
    /// The end of a segment.
    End,
}

/// The integer arguments of a summary. Nothing is known of one that is missing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Measures {
    /// By ascending measure.
    measures: Vec<(Measure, Value)>,
    integers: BTreeMap<(IntegerParameter, At), Value>,
}

impl Side {
    /// Lower, then upper.
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    /// The other one.
    pub fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// The bound of no numbers. It is so strong that it does not weaken a join.
    pub fn vacuous(self) -> Value {
        Value::constant(if self == Side::Lower { 1 << 62 } else { -(1 << 62) })
    }
}

impl Measures {
    /// Each measure that is known, with its value.
    pub fn iter(&self) -> impl Iterator<Item = (Measure, Value)> + '_ {
        self.measures.iter().copied()
    }

    /// Its value, if it is known.
    pub fn get(&self, measure: Measure) -> Option<Value> {
        self.iter().find(|(name, _)| *name == measure).map(|(_, value)| value)
    }

    /// Replaces what was known of a measure.
    pub fn set(&mut self, measure: Measure, value: Value) {
        match self.measures.binary_search_by_key(&measure, |entry| entry.0) {
            Ok(index) => self.measures[index].1 = value,
            Err(index) => self.measures.insert(index, (measure, value)),
        }
    }

    /// The values of the definition's integer parameters.
    pub fn integers(&self) -> impl Iterator<Item = (IntegerParameter, At, Value)> + '_ {
        self.integers.iter().map(|(&(parameter, at), &value)| (parameter, at, value))
    }

    /// The value of one of them.
    pub fn integer(&self, parameter: IntegerParameter, at: At) -> Option<Value> {
        self.integers.get(&(parameter, at)).copied()
    }

    /// Gives one of them a value.
    pub fn set_integer(&mut self, parameter: IntegerParameter, at: At, value: Value) {
        self.integers.insert((parameter, at), value);
    }

    pub(crate) fn keep_integers_of(&mut self, definition: &Definition) {
        self.integers.retain(|(parameter, _), _| definition.integer_parameters().contains(parameter));
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Value> + '_ {
        self.measures.iter().map(|entry| entry.1).chain(self.integers.values().copied())
    }

    pub(crate) fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.measures.iter_mut().map(|(_, value)| value).chain(self.integers.values_mut())
    }
}

impl Measure {
    /// How many numeric fields of a block get bounds.
    const MOST_FIELDS: usize = 2;

    /// The measures that are worth keeping for a definition, at the precision of the context.
    pub fn wanted(definition: &Definition, context: &Context) -> Vec<Measure> {
        let precision = context.precision;
        let Some(layout) = definition.first_layout().filter(|_| precision.lengths || precision.order) else {
            return vec![];
        };
        let mut measures: Vec<Measure> = layout.size.is_none().then_some(Measure::FirstSize).into_iter().collect();
        if !context.roles.is_recursive(layout) {
            return measures;
        }
        measures.extend(precision.lengths.then_some(Measure::Length(layout)));
        let offsets_of = |is_wanted: &dyn Fn(&super::definition::Field) -> bool| {
            let fields = definition.fields().filter(|(key, field)| key.layout == layout && is_wanted(field));
            let mut offsets: Vec<i64> = fields.map(|(_, field)| field.offset).collect();
            offsets.sort_unstable();
            offsets.dedup();
            offsets
        };
        let links = offsets_of(&|field| definition.may_end_in(&field.choice));
        let numbers = offsets_of(&|field| precision.order && !field.is_pointer && field.numbers().is_some());
        for offset in numbers.into_iter().take(Measure::MOST_FIELDS) {
            for above_end in [None].into_iter().chain(links.iter().copied().map(Some)) {
                measures.extend(Side::BOTH.map(|side| Measure::Bound(side, Contents { layout, offset, above_end })));
            }
        }
        measures
    }

    /// The value of the measure if the definition has nothing that it measures.
    pub fn trivial_value(self, definition: &Definition) -> Option<Value> {
        match self {
            Measure::Length(layout) => (!definition.has_layout(layout)).then_some(Value::constant(0)),
            Measure::FirstSize => None,
            Measure::Bound(side, Contents { layout, above_end, .. }) => {
                let is_above_end = |link| {
                    let mut fields =
                        definition.fields().filter(|(key, field)| key.layout == layout && field.offset == link);
                    fields.any(|(_, field)| definition.may_end_in(&field.choice))
                };
                (!definition.has_layout(layout) || !above_end.is_none_or(is_above_end)).then_some(side.vacuous())
            }
        }
    }
}

impl Summary {
    /// Its value, if it is known.
    pub fn measure(&self, measure: Measure) -> Option<Value> {
        measure.trivial_value(&self.definition).or_else(|| self.measures.get(measure))
    }
}
