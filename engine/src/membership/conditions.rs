//! What the side conditions of a definition say of a derivation: some values of its integer parameters meet them.

use std::collections::BTreeMap;

use heapwise_domains::numeric::Linear;
use heapwise_domains::shape::definition::{Condition, IntegerParameter, Symbol};
use heapwise_domains::shape::{At, Measures};

use super::witness::{Match, Witness};

/// The values of some parameters at one place of a derivation.
pub(super) type Integers = BTreeMap<IntegerParameter, Linear>;

pub(super) fn arguments(measures: &Measures, at: At) -> Integers {
    measures.integers().filter(|it| it.1 == at).map(|(parameter, _, value)| (parameter, value.linear())).collect()
}

/// The values of the symbols of one block or leaf.
pub(super) struct Symbols(pub BTreeMap<Symbol, Linear>);

impl Symbols {
    pub fn with_own(integers: &Integers) -> Symbols {
        Symbols(integers.iter().map(|(parameter, value)| (Symbol::Own(*parameter), value.clone())).collect())
    }

    /// A symbol without a value gets an existential one.
    pub fn state(&mut self, witness: &mut Witness, conditions: &[Condition]) -> Match {
        for condition in conditions {
            let mut sum = Linear::default();
            for &(symbol, factor) in &condition.terms {
                sum = sum
                    + self.0.entry(symbol).or_insert_with(|| witness.existential().into()).clone() * i128::from(factor);
            }
            condition.sum.constraints(&sum).try_for_each(|fact| witness.state(fact, "a side condition is broken"))?;
        }
        Ok(())
    }

    pub fn below(&self, field: i64) -> Integers {
        let below = |(symbol, value): (&Symbol, &Linear)| match *symbol {
            Symbol::Below(offset, parameter) if offset == field => Some((parameter, value.clone())),
            _ => None,
        };
        self.0.iter().filter_map(below).collect()
    }
}
