//! Bounds on the indices in a run. Each is one of the numbers that the program has a name for, so joins keep it.

use super::Folder;
use crate::interface::Derived;
use crate::numeric::{Constraint, Linear, Node};
use crate::shape::definition::{Alternative, Definition, Numbers, Term};
use crate::shape::{Array, Content, Part, Target, Value, divided};

impl Folder<'_> {
    const MOST_CEILINGS: usize = 8;
    const LARGEST_LEAD: i128 = 2;

    /// The run that one element makes, if it is a number or points into its own array at `block`.
    pub(super) fn as_index_run(&mut self, block: Node, array: &Array, start: Value, value: Value) -> Option<Part> {
        let (alternative, index) = if self.graph.target(value) == Target::Number {
            (Alternative::Number(self.numbers(value)), value.linear())
        } else {
            let is_aligned = value.index.is_none_or(|(_, scale)| i64::from(scale) % array.stride == 0);
            (value.node == Some(block) && is_aligned).then_some(())?;
            let within = (value.offset - array.origin).rem_euclid(array.stride);
            let index = divided(&(value.displacement() - i128::from(array.origin + within)), array.stride.into());
            self.arithmetic.entails(&Constraint::at_most(0, index.clone())).then_some(())?;
            (Alternative::Term(Term::This(within)), index)
        };
        let Content::Run(run) = Content::plain(alternative) else { return None };
        // An index of -1 often stands for none.
        if self.arithmetic.bounds(&index).low < Some(-1) {
            return Some(Part::new(start, Content::Run(run)));
        }
        let lead = self.arithmetic.bounds(&(index.clone() - start.linear())).as_point();
        let lead = lead.filter(|lead| (1..=Folder::LARGEST_LEAD).contains(lead)).map(|lead| lead as i64);
        let size = Value::of_linear(&index).filter(|_| value.as_constant().is_none());
        Some(Part { start, content: Content::Run(run.with_lead(lead)), size })
    }

    /// Gives a run of indices the least bound that has a name. It stops before the element `end`, if that is known.
    pub(super) fn name_bound(&self, part: &mut Part, end: Option<Value>) {
        let Content::Run(run) = &part.content else { return };
        if run.indices().is_some() {
            let by_lead = end.zip(run.lead()).map(|(end, lead)| end.plus(lead - 1));
            let bounds = Vec::from_iter(part.size.into_iter().chain(by_lead).chain(greatest_number(run)));
            part.size = self.least_name_above(&[bounds]);
        }
    }

    /// The `size` of the run that two parts make together.
    pub(super) fn common_size(&self, run: &Definition, parts: [&Part; 2]) -> Option<Value> {
        parts[0].size.or(parts[1].size)?;
        let sizes = Vec::from_iter([parts[0].size_within(run)?, parts[1].size_within(run)?].into_iter().flatten());
        if run.indices().is_some() {
            return self.least_name_above(&Vec::from_iter(sizes.iter().map(|size| vec![*size])));
        }
        let is_first = |size: &Value| self.arithmetic.entails(&Constraint::equal(size.linear(), sizes[0].linear()));
        sizes.first().copied().filter(|_| sizes.iter().all(is_first))
    }

    /// A number that reaches one bound of each list, or else a constant, which a join may yet relate to a name.
    fn least_name_above(&self, lists: &[Vec<Value>]) -> Option<Value> {
        if lists.iter().any(Vec::is_empty) {
            return None;
        }
        let is_at_most =
            |low: &Value, high: &Value| self.arithmetic.entails(&Constraint::at_most(low.linear(), high.linear()));
        let is_above = |name: &Value| lists.iter().all(|list| list.iter().any(|bound| is_at_most(bound, name)));
        let named = self.last_indices().into_iter().filter(is_above);
        let least = named.reduce(|least, name| if is_at_most(&name.plus(1), &least) { name } else { least });
        least.or_else(|| {
            let highest =
                |list: &Vec<Value>| list.iter().filter_map(|it| self.arithmetic.bounds(&it.linear()).high).min();
            let highs = lists.iter().map(highest).collect::<Option<Vec<_>>>()?;
            Some(Value::constant(highs.into_iter().max()?.try_into().ok()?))
        })
    }

    /// One less than the length of each array, and than each named number, unless that is a constant.
    fn last_indices(&self) -> Vec<Value> {
        let lengths = self.graph.blocks().filter_map(|(_, block)| length_of(block.array.as_ref()?, block.size));
        let numbers = lengths.chain(self.graph.named_numbers(Folder::MOST_CEILINGS));
        numbers.filter(|number| !number.is_fixed()).map(|number| number.plus(-1)).collect()
    }
}

/// How many elements an array has in a block of this size, if that is a whole number.
pub(super) fn length_of(array: &Array, size: Value) -> Option<Value> {
    let bytes: Linear = array.limit.map_or(size, Value::constant).linear() - i128::from(array.origin);
    Value::of_linear(&array.count_in(&bytes)?)
}

/// The end of the range of a run whose numbers look like indices, and not like null.
fn greatest_number(run: &Definition) -> Option<Value> {
    let [Alternative::Number(Numbers { range, .. })] = run.root() else { return None };
    let high = range.high.filter(|high| *high > 0 && range.low >= Some(-1))?;
    Some(Value::constant(high.try_into().ok()?))
}
