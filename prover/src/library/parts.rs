//! The nodes that an object lends. A caller may keep one for as long as it is in the object, so any of them is passed.

use heapwise_client::Kind;
use heapwise_domains::disjunctive::{Disjunction, Merge};
use heapwise_domains::memory::Memory;
use heapwise_domains::shape::{Layout, Root, Value};
use heapwise_ir::Type;

use super::fixpoint::Fixpoint;
use super::{Flaw, Object};

impl Fixpoint<'_> {
    /// Whether blocks of a layout are nodes of a kind.
    fn has_kind(&self, layout: Layout, kind: Kind) -> bool {
        let ty = self.api.object_type(kind);
        match layout.record.map(|record| &self.setting.survey.program.types[record.index()]) {
            Some(Type::Record(record)) => record.name == ty.name,
            _ => ty.layout.as_ref().is_some_and(|own| Some(own.size as i64) == layout.size),
        }
    }

    /// Whether an unfolded value is one that [`Fixpoint::pick`] can choose.
    pub fn is_node(&self, state: &Object, value: Value, kind: Kind) -> bool {
        let block = value.fixed_node().filter(|_| value.offset == 0).and_then(|node| state.0.graph().block(node));
        block.is_some_and(|block| block.is_live && self.has_kind(block.layout(), kind))
    }

    /// The cases in which a root points into no summary.
    pub fn unfolded(&self, Memory(mut state): Object, root: Root) -> Vec<Object> {
        state.push(state.graph().root(root).unwrap_or(Value::NULL));
        let mut cases = state.unfold(0, self.interpreter.context());
        cases.iter_mut().for_each(|case| _ = case.pop());
        cases.into_iter().map(Memory).collect()
    }

    /// States in which `cursor` points to each node of a kind that `start` leads to: the invariant of a loop that
    /// follows any pointer.
    pub fn pick(&mut self, mut state: Object, start: Root, cursor: Root, kind: Kind) -> Result<Vec<Object>, Flaw> {
        let first = state.0.graph().root(start);
        state.0.graph_mut().set_root(cursor, first);
        let (mut visited, mut arriving, context) = (Disjunction::default(), vec![state], self.interpreter.context());
        while !arriving.is_empty() {
            let folded = self.folded(std::mem::take(&mut arriving))?;
            visited.extend(folded, Merge::Widen { thresholds: &self.thresholds }, context);
            for state in visited.take_new().into_iter().flat_map(|state| self.unfolded(state, cursor)) {
                let graph = state.0.graph();
                let Some(block) = graph.root(cursor).and_then(|value| graph.block(value.node?)) else { continue };
                let mut in_runs = block.array.iter().flat_map(|array| array.runs()).flat_map(|run| run.rules().keys());
                if in_runs.any(|key| self.has_kind(key.layout, kind)) {
                    return Err(Flaw::OddHandle(kind));
                }
                for (_, value) in block.contents().filter(|(_, value)| graph.target(*value).holds_memory()) {
                    let mut next = state.clone();
                    next.0.graph_mut().set_root(cursor, Some(value));
                    arriving.push(next);
                }
            }
        }
        let is_at_node = |state: &Object| state.0.graph().root(cursor).is_some_and(|it| self.is_node(state, it, kind));
        Ok(visited
            .into_states()
            .into_iter()
            .flat_map(|state| self.unfolded(state, cursor))
            .filter(is_at_node)
            .collect())
    }
}
