//! Turns the two fields of a [`Spread`] back into the runs of an array.

use super::Case;
use super::instance::Instance;
use crate::numeric::Constraint;
use crate::shape::definition::Spread;
use crate::shape::{Array, Column, Content, Part, Value};

impl Instance {
    /// The element that `holds_end` stays apart, at some index. Any other may hold what either field does.
    pub(super) fn spread_out(&self, mut case: Case, spread: Spread, holds_end: bool) -> Option<Case> {
        let fields = [spread.offset, spread.others()].map(|offset| self.definition.rules()[&self.key].field_at(offset));
        let mut runs = fields.into_iter().flatten().filter_map(|field| self.definition.below(self.key, field, false));
        let first = runs.next()?;
        let run = runs.try_fold(first, |all, run| all.union(&run, None)).expect("both have the same rules");

        let cells = &mut case.graph.block_mut(self.base)?.cells;
        let elements = Vec::from_iter(cells.extract_if(.., |cell| spread.bytes().contains(&cell.offset)));
        let mut parts = vec![Part::new(Value::NULL, Content::Run(run.clone()))];
        for cell in elements {
            if holds_end && cell.offset == spread.offset {
                let index = case.number_from(0);
                case.constraints.push(Constraint::at_most(index.linear() + 1, i128::from(spread.count)));
                parts.extend([
                    Part::new(index, Content::One(cell.value)),
                    Part::new(index.plus(1), Content::Run(run.clone())),
                ]);
            } else if let Some(root) = cell.value.node {
                case.graph.remove_summary(root);
            }
        }
        let columns = vec![Column { offset: 0, size: spread.size, is_pointer: true, parts }];
        let limit = Some(spread.bytes().end).filter(|end| Some(*end) != self.key.layout.size);
        let array = Array { origin: spread.offset, stride: spread.size.into(), limit, columns };
        case.graph.block_mut(self.base)?.array = Some(array);
        Some(case)
    }
}
