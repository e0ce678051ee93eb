//! The text of integer parameters and of their side conditions.

use heapwise_domains::shape::Layout;
use heapwise_domains::shape::definition::{Condition, Definition, IntegerParameter, Scope, Symbol};

use super::Printer;
use super::case::{field_stem, plus};

impl Printer<'_> {
    pub fn name_of_parameter(&self, parameter: IntegerParameter) -> String {
        let field = |record, offset| field_stem(self.program, Layout { record: Some(record), size: None }, offset);
        match parameter {
            IntegerParameter::Declared { definition, index } => {
                let case = &self.declarations[definition as usize].cases[0];
                case.variables[case.parameters[index as usize]].name.clone()
            }
            IntegerParameter::First(record, offset) => format!("first_{}", field(record, offset)),
            IntegerParameter::Sum(record, offset) => format!("sum_{}", field(record, offset)),
            _ => "height".into(),
        }
    }
}

pub fn own_parameters(conditions: &[Condition]) -> impl Iterator<Item = IntegerParameter> + '_ {
    conditions
        .iter()
        .flat_map(Condition::symbols)
        .filter_map(|it| if let Symbol::Own(own) = it { Some(own) } else { None })
}

/// The conditions on a parameter that all the leaves agree on.
pub fn at_leaves(definition: &Definition, parameter: IntegerParameter) -> Vec<Condition> {
    let leaves = definition.conditions().iter().filter(|(scope, _)| !matches!(scope, Scope::Block(_)));
    let mut lists = leaves.map(|(_, list)| list).filter(|list| own_parameters(list).any(|own| own == parameter));
    let mut common = lists.next().cloned().unwrap_or_default();
    lists.for_each(|list| common.retain(|condition| list.contains(condition)));
    common.retain(|condition| condition.terms[0].0 == Symbol::Own(parameter));
    common
}

/// As constraints of the language.
pub fn write(condition: &Condition, mut name_of: impl FnMut(Symbol) -> String) -> Vec<String> {
    let mut side = |sign: i64| {
        let term = |&(symbol, factor): &(Symbol, i64)| match factor.abs() {
            1 => name_of(symbol),
            size => format!("{size} * {}", name_of(symbol)),
        };
        Vec::from_iter(condition.terms.iter().filter(|term| term.1.signum() == sign).map(term)).join(" + ")
    };
    let (left, right, range) = (side(1), side(-1), condition.sum.range);
    let mut bounds =
        if range.as_point().is_some() { vec![("==", range.low)] } else { vec![(">=", range.low), ("<=", range.high)] };
    bounds.extend(condition.sum.except.iter().map(|&hole| ("!=", Some(hole.into()))));
    let constraint = |(relation, bound): (&str, Option<i128>)| {
        let right = if right.is_empty() { bound?.to_string() } else { plus(&right, bound?) };
        Some(format!("{} {relation} {right}", if left.is_empty() { "0" } else { &left }))
    };
    bounds.into_iter().filter_map(constraint).collect()
}
