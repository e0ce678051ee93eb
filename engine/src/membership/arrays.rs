//! What the columns of an array say of its elements. The bounds of the runs are found by walking along them.

use heapwise_domains::numeric::{Constraint, Linear};
use heapwise_domains::shape::definition::{Alternative, Definition, Indices};
use heapwise_domains::shape::{Array, Column, Content, Value};
use heapwise_execution::concrete::BlockRef;

use super::memory::Datum;
use super::search::Search;
use super::witness::{Match, Witness, require};

/// The elements before `index` have been matched, and the parts up to `part` have begun.
#[derive(Clone, Copy, Hash)]
pub(super) struct Cursor<'a> {
    block: BlockRef,
    /// The offset of the column's element 0.
    first: i64,
    stride: i64,
    count: i64,
    column: &'a Column,
    part: usize,
    index: i64,
    /// Whether the part has an element yet.
    is_started: bool,
}

#[derive(Clone, Copy)]
enum Move {
    NextPart,
    NextElement,
}

pub(super) fn is_in_column(array: &Array, byte: i64) -> bool {
    array.bytes().contains(&byte)
        && array.columns.iter().any(|column| column.bytes().contains(&((byte - array.origin) % array.stride)))
}

impl<'a> Search<'a> {
    pub fn start_columns(&self, witness: &mut Witness<'a>, array: &'a Array, block: BlockRef) -> Match {
        let stop = array.bytes().end.min(self.memory.block(block).size as i64);
        for column in &array.columns {
            let count = ((stop - array.origin - column.bytes().end).div_euclid(array.stride) + 1).max(0);
            let (first, stride) = (array.origin + column.offset, array.stride);
            witness.state(Constraint::Zero(column.parts[0].start.linear()), "a column does not start at 0")?;
            witness.cursors.push(Cursor { block, first, stride, count, column, part: 0, index: 0, is_started: false });
        }
        Ok(())
    }

    fn match_index(&self, witness: &mut Witness<'a>, cursor: Cursor<'a>, run: &Definition, datum: Datum) -> Match {
        let index: Linear = match (run.indices(), run.root().first(), datum) {
            (Some(Indices::Siblings(within)), _, Datum::Word(address, Some(block))) if block == cursor.block => {
                let first = cursor.first - cursor.column.offset + within;
                let distance = address.wrapping_sub(self.memory.block(block).address) as i64 - first;
                require(distance >= 0 && distance % cursor.stride == 0, "a link leads to no element of its array")?;
                i128::from(distance / cursor.stride).into()
            }
            (indices, Some(Alternative::Number(numbers)), _) => {
                let number = Linear::from(witness.existential());
                witness.state_congruent(number.clone(), datum, 8 * cursor.column.size)?;
                numbers.constraints(&number).try_for_each(|it| witness.state(it, "an element is out of range"))?;
                if indices != Some(Indices::Numbers) {
                    return Ok(());
                }
                number
            }
            _ => return require(false, "an element is no link into its array"),
        };
        let by_lead = run.lead().map(|lead| Linear::from(i128::from(cursor.index + lead)));
        let mut bounds = cursor.column.parts[cursor.part].size.map(Value::linear).into_iter().chain(by_lead);
        bounds.try_for_each(|bound| witness.state(Constraint::at_most(index.clone(), bound), "an index is too large"))
    }

    pub fn advance(&mut self, witness: Witness<'a>, cursor: Cursor<'a>) {
        let Cursor { column, part, index, .. } = cursor;
        if index == cursor.count {
            return self.branch(witness, |_, witness| {
                let starts = column.parts[part + 1..].iter().map(|later| later.start.linear());
                let bounds = std::iter::once(i128::from(index).into()).chain(starts.clone());
                let mut facts = bounds.zip(starts).map(|(bound, start)| Constraint::at_most(bound, start));
                facts.try_for_each(|fact| witness.state(fact, "the parts of a column do not ascend"))
            });
        }
        let is_run = matches!(column.parts[part].content, Content::Run(_));
        let moves = [
            (part + 1 < column.parts.len() && (is_run || cursor.is_started)).then_some(Move::NextPart),
            (is_run || !cursor.is_started).then_some(Move::NextElement),
        ];
        self.branches(witness, moves.into_iter().flatten().collect(), |search, witness, next| match next {
            Move::NextPart => {
                witness.cursors.push(Cursor { part: part + 1, is_started: false, ..cursor });
                let start = Constraint::equal(column.parts[part + 1].start.linear(), i128::from(index));
                witness.state(start, "a part of a column starts elsewhere")
            }
            Move::NextElement => {
                witness.cursors.push(Cursor { index: index + 1, is_started: true, ..cursor });
                let datum = search.cell(cursor.block, cursor.first + index * cursor.stride, column.size);
                match &column.parts[part].content {
                    Content::One(value) => search.match_value(witness, *value, datum, 8 * column.size),
                    Content::Run(run) if run.indices().is_some() => search.match_index(witness, cursor, run, datum),
                    Content::Run(run) => {
                        search.start_element(witness, run, column.parts[part].size, (datum, 8 * column.size));
                        Ok(())
                    }
                }
            }
        });
    }
}
