//! A cheap description of a graph, by which the disjunctive layer decides what to join.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHasher};

use super::array::Sort;
use super::{Array, Content, Context, Graph, Static, Target, Value};
use crate::scratch::Scratch;

/// The context by which disjuncts are kept apart (section 4.6 of the paper).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    /// The same for any two graphs that can be joined: a hash of the paths between their blocks and segments.
    pub shape: u64,
    /// The constants that may be worth keeping apart, by ascending place.
    pub flags: Vec<Flag>,
}

/// A constant at some place of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Flag {
    /// A hash of the access path.
    pub place: u64,
    /// The constant.
    pub value: i64,
    /// Whether it is the offset of a pointer, and so says which field the pointer is at.
    pub is_offset: bool,
}

impl Graph {
    /// `constant_of` gives the value of a number that can only have one.
    pub fn signature(&self, constant_of: &dyn Fn(Value) -> Option<i64>, context: &Context) -> Signature {
        let path = |from: u64, step: i64| FxBuildHasher.hash_one((from, step, "step"));
        let roots = self.roots.iter().map(|(root, value)| (FxBuildHasher.hash_one(("root", root)), *value, true));
        let statics = self.blocks().filter(|(node, _)| Static::of(*node).is_some());
        let statics = statics.map(|(node, _)| (path(0, node.0.into()), Value::from(node), true));
        let scratch = Scratch::take();
        let (mut pending, mut done) = (scratch.list(roots.chain(statics)), 0);
        let (mut shape, mut flags, mut first_paths) = (FxHasher::default(), scratch.list([]), scratch.map());
        while let Some(&(place, value, may_be_flag)) = pending.get(done) {
            done += 1;
            let end = match self.target(value) {
                Target::Number => {
                    let constant = constant_of(value).filter(|_| may_be_flag && context.precision.flag_values > 0);
                    flags.extend(constant.map(|value| Flag { place, value, is_offset: false }));
                    continue;
                }
                Target::Dead | Target::Export(_) => continue,
                Target::Static | Target::Live => None,
                Target::Summary => {
                    let Some(summary) = value.node.and_then(|root| self.summary(root)) else { continue };
                    if context.precision.runs {
                        summary.definition.rules().keys().for_each(|key| (place, key.tags).hash(&mut shape));
                    }
                    let Some(end) = &summary.end else { continue };
                    Some(end)
                }
            };
            let Some(node) = value.node else { continue };
            let is_first = !first_paths.contains_key(&node);
            let first_path = *first_paths.entry(node).or_insert(place);
            (place, first_path, Static::of(node).map(Static::node)).hash(&mut shape);
            let is_in_array = self.block(node).and_then(|block| block.array.as_ref()).is_some_and(|array| {
                array.limit.is_none_or(|limit| value.offset <= limit) && value.offset >= array.origin
            });
            if end.is_none() && value.index.is_none() && !is_in_array {
                flags.push(Flag { place, value: value.offset, is_offset: true });
            }
            if !is_first {
                continue;
            }
            pending.extend(end.map(|end| (path(place, -1), end.value, false)));
            let Some(block) = self.block(node) else { continue };
            for (part, position) in block.array.iter().flat_map(Array::parts).zip(2..) {
                match &part.content {
                    Content::One(value) => pending.push((path(place, -position), *value, false)),
                    Content::Run(run) => (place, position, Sort::of(run), run.rules().is_empty()).hash(&mut shape),
                }
            }
            for cell in &block.cells {
                let is_element = block.array.as_ref().is_some_and(|array| array.bytes().contains(&cell.offset));
                pending.push((
                    path(place, cell.offset),
                    cell.value,
                    !is_element && (!cell.is_pointer || context.precision.null_cells),
                ));
            }
        }
        flags.sort_unstable_by_key(|flag| flag.place);
        Signature { shape: shape.finish(), flags: flags.to_vec() }
    }
}
