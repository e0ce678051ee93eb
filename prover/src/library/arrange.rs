//! Builds the state in which a call starts, from one disjunct of each object that it is given.

use heapwise_client::Step;
use heapwise_domains::memory::Memory;
use heapwise_domains::shape::{Root, Value};

use super::fixpoint::{Fixpoint, held};
use super::holdings::Holding;
use super::settle::{Handle, Origin};
use super::sources::Source;
use super::{Flaw, Object};

impl Fixpoint<'_> {
    /// Puts the objects side by side, and passes them. Root `held(n)` is for input `n`.
    pub fn arrange(
        &mut self,
        step: &Step,
        sources: &[Source],
        states: Vec<Object>,
    ) -> Result<(Vec<Object>, Vec<Handle>), Flaw> {
        let (mut states, mut handles) = (states.into_iter(), vec![]);
        let mut whole = states.next().map(|globals| globals.0);
        // Where a search for nodes starts, and the owners of views, for each input.
        let (mut tops, mut owners, mut next) = (Vec::from_iter((0..sources.len()).map(held)), vec![], sources.len());
        for (index, (source, input)) in sources.iter().zip(&step.inputs).enumerate() {
            owners.push(next);
            let (Some(holding), Some(Memory(mut state))) =
                (source.holding(), source.holding().and_then(|_| states.next()))
            else {
                continue;
            };
            let mut roots = vec![];
            let mut hold = |root: Root, kind, origin| {
                roots.push(root);
                handles.push(Handle { root, kind, origin });
            };
            match (source, holding) {
                (Source::NodeOfHeld(_), Holding::Object(kind)) => {
                    (tops[index], next) = (held(next), next + 1);
                    hold(tops[index], *kind, Origin::Bystander { is_in_cell: false });
                }
                (_, Holding::View(kind, its_owners)) => {
                    hold(held(index), *kind, Origin::View);
                    for owner in its_owners {
                        hold(held(next), owner.kind, Origin::Bystander { is_in_cell: owner.is_in_cell });
                        next += 1;
                    }
                }
                _ => hold(held(index), input.kind, Origin::Argument(index)),
            }
            for (root, (_, value)) in roots.into_iter().zip(state.graph_mut().take_roots(|_| true)) {
                state.graph_mut().set_root(root, Some(value));
            }
            whole = whole.and_then(|whole| whole.beside(&state));
        }
        let mut entries = Vec::from_iter(whole.map(Memory));
        // A source only refers to one that has a holding, or that comes before it in this order.
        let mut order = Vec::from_iter(0..sources.len());
        order
            .sort_by_key(|&index| (!matches!(sources[index], Source::OwnerOf(..)), sources[index].holding().is_none()));
        for index in order {
            let (copied, start) = match sources[index] {
                Source::Held(_) | Source::Null => continue,
                Source::Same(other) => (Some(held(other)), None),
                Source::OwnerOf(other, place) => (Some(held(owners[other] + place)), None),
                Source::NodeOfHeld(_) => (None, Some(tops[index])),
                Source::NodeOf(other) => (None, Some(tops[other])),
            };
            let (input, source) = (step.inputs[index], copied.or(start));
            let is_cell = |handle: &Handle| {
                Some(handle.root) == source && handle.origin == Origin::Bystander { is_in_cell: true }
            };
            let is_unset = |entry: &Object| source.and_then(|root| entry.0.graph().root(root)).is_none();
            if input.is_in_cell || handles.iter().any(is_cell) || entries.iter().any(is_unset) {
                return Err(Flaw::OddHandle(input.kind));
            }
            tops[index] = source.unwrap_or(tops[index]);
            for mut entry in std::mem::take(&mut entries) {
                if let Some(start) = start {
                    entries.extend(self.pick(entry, start, held(index), input.kind)?);
                } else {
                    let value = copied.and_then(|root| entry.0.graph().root(root));
                    entry.0.graph_mut().set_root(held(index), value);
                    entries.push(entry);
                }
            }
            // A node that is taken out and not freed goes back to its maker, if it has one.
            let rules = &self.api.operations[self.current].parameters[input.parameter].rules;
            if start.is_some() && !rules.is_freed && self.holdings.keys().any(|key| *key == Holding::Object(input.kind))
            {
                handles.push(Handle { root: held(index), kind: input.kind, origin: Origin::Node });
            }
        }
        // What is in a cell comes back as an output.
        handles.retain(|handle| !matches!(handle.origin, Origin::Argument(index) if step.inputs[index].is_in_cell));
        let parameters = &self.setting.survey.program.function(step.function).parameters;
        for entry in &mut entries {
            let graph = entry.0.graph_mut();
            for (index, parameter) in parameters.iter().enumerate() {
                graph.set_root(Root::Variable(*parameter), Some(graph.root(held(index)).unwrap_or(Value::NULL)));
            }
            graph.take_roots(|root| matches!(root, Root::Cutpoint { .. }) && handles.iter().all(|it| it.root != root));
        }
        Ok((entries, handles))
    }
}
