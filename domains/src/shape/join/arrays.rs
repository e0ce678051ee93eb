//! Pairs two arrays that are cut up alike.

use super::{Goal, Pairing};
use crate::shape::{Array, Column, Content, Part, Value};

impl Pairing<'_> {
    /// The outer `None` means that they cannot be paired.
    pub(super) fn arrays(&mut self, left: Option<&Array>, right: Option<&Array>) -> Option<Option<Array>> {
        let has_columns = |array: &&Array| !array.columns.is_empty();
        let (left, right) = match (left.filter(has_columns), right.filter(has_columns)) {
            (None, None) => return Some(left.or(right).cloned()),
            (left, right) => left.zip(right)?,
        };
        let outline = |array: &Array| (array.origin, array.stride, array.limit, array.columns.len());
        (outline(left) == outline(right)).then_some(())?;
        let columns = left.columns.iter().zip(&right.columns).map(|(left, right)| self.columns(left, right));
        Some(Some(Array { columns: columns.collect::<Option<_>>()?, ..*left }))
    }

    fn columns(&mut self, left: &Column, right: &Column) -> Option<Column> {
        (left.bytes() == right.bytes() && left.parts.len() == right.parts.len()).then_some(())?;
        let pair = |(left, right): (&Part, &Part)| {
            let content = match (&left.content, &right.content, self.goal) {
                (Content::One(left), Content::One(right), _) => Content::One(self.value(*left, *right)?),
                (Content::Run(left), Content::Run(right), Goal::Join(thresholds)) => {
                    Content::Run(left.union(right, thresholds)?)
                }
                (Content::Run(left), Content::Run(right), Goal::Compare) if right.includes(left) => {
                    Content::Run(right.clone())
                }
                _ => return None,
            };
            let sizes = match &content {
                Content::Run(run) if right.size.is_some() || (left.size.is_some() && self.is_joining()) => {
                    left.size_within(run).zip(right.size_within(run))
                }
                _ => None,
            };
            let has_indices = matches!(&content, Content::Run(run) if run.indices().is_some());
            let size = match sizes {
                Some((Some(left), Some(right))) => Some(self.pairs.number(left, right)),
                // A side without indices meets any bound.
                Some((left, right)) if left.or(right).is_some() && has_indices => {
                    Some(self.pairs.number(left.unwrap_or(Value::NULL), right.unwrap_or(Value::NULL)))
                }
                _ if right.size.is_some() => self.weaken_right().map(|()| None)?,
                _ => None,
            };
            Some(Part { start: self.pairs.number(left.start, right.start), content, size })
        };
        Some(Column { parts: left.parts.iter().zip(&right.parts).map(pair).collect::<Option<_>>()?, ..*left })
    }
}
