//! Takes the state after a call apart again, into the objects that the client now holds.

use std::collections::BTreeSet;

use heapwise_client::{Kind, Output};
use heapwise_domains::memory::Memory;
use heapwise_domains::numeric::Node;
use heapwise_domains::shape::{Root, Storage, Target, Value};
use heapwise_ir::CType;

use super::fixpoint::{Fixpoint, variable};
use super::holdings::{Holding, Owner};
use super::{Flaw, Object};

/// A pointer to an object that the client has.
#[derive(Clone, Copy)]
pub(super) struct Handle {
    pub root: Root,
    pub kind: Kind,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// An object of the client's own, passed for the input with this number.
    Argument(usize),
    View,
    /// The owner of a node or a view that was passed.
    Bystander {
        is_in_cell: bool,
    },
    /// A node that was passed, and that the call may hand back.
    Node,
    Output(Output),
}

/// A handle whose object is alive after the call.
struct Survivor {
    handle: Handle,
    value: Value,
    /// The caller's variable that holds it.
    cell: Option<Value>,
    memory: BTreeSet<Node>,
}

impl Handle {
    fn is_in_cell(&self) -> bool {
        matches!(self.origin, Origin::Bystander { is_in_cell: true } | Origin::Output(Output::Cell(_)))
    }
}

impl Survivor {
    fn leads_to(&self, value: Value) -> bool {
        value.node.is_some_and(|node| self.memory.contains(&node))
    }

    fn touches(&self, other: &Survivor) -> bool {
        !self.memory.is_disjoint(&other.memory) || other.cell.is_some_and(|cell| self.leads_to(cell))
    }
}

impl Fixpoint<'_> {
    /// Whether the current operation is the one way to end an object, and cannot refuse to.
    pub fn is_only_destructor(&self) -> bool {
        let operation = &self.api.operations[self.current];
        *operation.prototype.result.plain() == CType::Void
            && operation.destroys().is_some_and(|kind| self.api.destructors(kind).count() == 1)
    }

    pub fn settle(
        &mut self,
        mut state: Object,
        given: &[Handle],
        out: &mut Vec<(Holding, Object)>,
    ) -> Result<(), Flaw> {
        let mut handles = given.to_vec();
        for (index, &output) in (0..).zip(&self.step()?.outputs) {
            if let Output::Handle(kind) | Output::Written(kind) | Output::Struct(kind) | Output::Cell(kind) = output {
                handles.push(Handle { root: Root::Result(index), kind, origin: Origin::Output(output) });
            }
        }
        // If two lead to each other, the earlier keeps the later.
        handles.sort_by_key(|handle| match handle.origin {
            Origin::Argument(_) | Origin::View | Origin::Bystander { .. } | Origin::Output(Output::Cell(_)) => 0,
            Origin::Output(_) | Origin::Node => 1,
        });
        let size = self.api.pointer_bytes as u8;
        for (index, handle) in handles.iter().enumerate().filter(|(_, handle)| handle.is_in_cell()) {
            let graph = state.0.graph_mut();
            let cell = graph.root(handle.root);
            let content = cell.and_then(|cell| graph.block(cell.node?)?.read(0, size));
            graph.set_root(handle.root, Some(content.ok_or(Flaw::OddHandle(handle.kind))?));
            graph.set_root(variable(index), cell);
        }
        let mut states = vec![state];
        for handle in &handles {
            states = states.into_iter().flat_map(|state| self.unfolded(state, handle.root)).collect();
        }
        for state in states {
            for state in self.end_lives(state, &handles)? {
                self.separate(&state, &handles, out)?;
            }
        }
        Ok(())
    }

    /// Drops the objects that the call has ended or replaced, with an alarm if memory goes with them.
    fn end_lives(&mut self, mut state: Object, handles: &[Handle]) -> Result<Vec<Object>, Flaw> {
        let (operation, step, graph) = (&self.api.operations[self.current], self.step()?, state.0.graph());
        let node_of = |handle: &Handle| graph.root(handle.root).filter(|it| graph.target(*it) == Target::Live)?.node;
        let (mut ended, mut has_freed, mut has_kept) = (vec![], false, false);
        for handle in handles {
            let Some(value) = graph.root(handle.root) else { continue };
            let (is_dead, block) = (graph.target(value) == Target::Dead, value.node.and_then(|node| graph.block(node)));
            let has_ended = match handle.origin {
                Origin::Output(Output::Cell(_)) => is_dead && operation.destroys().is_some(),
                Origin::Argument(_) | Origin::View
                    if block.is_some_and(|block| block.storage == Storage::Permanent) =>
                {
                    let dangles = |(_, value)| graph.target(value) == Target::Dead;
                    let is_spoilt = block.is_some_and(|block| block.contents().any(dangles));
                    self.is_only_destructor() || (operation.destroys().is_some() && is_spoilt)
                }
                Origin::Argument(index) if block.is_some_and(|block| block.storage == Storage::Heap) => {
                    (has_freed, has_kept) = (has_freed || is_dead, has_kept || !is_dead);
                    let is_successor = |other: &Handle| {
                        other.origin == Origin::Output(Output::Handle(handle.kind))
                            && node_of(other).is_some_and(|node| Some(node) != value.node)
                    };
                    operation.parameters[step.inputs[index].parameter].rules.is_freed
                        && handles.iter().any(is_successor)
                }
                _ => false,
            };
            ended.extend(has_ended.then_some(handle.root));
        }
        let calls = &mut self.calls[&self.current];
        (calls.has_freed, calls.has_kept) = (calls.has_freed || has_freed, calls.has_kept || has_kept);
        if ended.is_empty() {
            return Ok(vec![state]);
        }
        state.0.graph_mut().take_roots(|root| ended.contains(&root));
        let (states, effects) = self.interpreter.collect_between_calls(state, self.position());
        self.note(effects)?;
        Ok(states)
    }

    fn survivors(&mut self, Memory(state): &Object, handles: &[Handle]) -> Result<Vec<Survivor>, Flaw> {
        let mut survivors = vec![];
        for (index, &handle) in handles.iter().enumerate() {
            let Some(value) = state.graph().root(handle.root) else { continue };
            let is_object = match state.graph().target(value) {
                Target::Live | Target::Static => true,
                // The next call gets whatever was left in the variable.
                Target::Dead if handle.is_in_cell() => true,
                Target::Dead if matches!(handle.origin, Origin::Output(Output::Handle(_))) => {
                    let effects = self.interpreter.alarm_from_outside(heapwise_ir::Kind::UseAfterFree, self.position());
                    self.note(effects)?;
                    false
                }
                Target::Dead => false,
                Target::Number if state.constant(value).is_some() => handle.is_in_cell(),
                _ => return Err(Flaw::OddHandle(handle.kind)),
            };
            let cell = handle.is_in_cell().then(|| state.graph().root(variable(index))).flatten();
            let memory = state.memory_behind([value].into_iter(), self.interpreter.context());
            survivors.extend(is_object.then_some(Survivor { handle, value, cell, memory }));
        }
        Ok(survivors)
    }

    fn separate(&mut self, state: &Object, handles: &[Handle], out: &mut Vec<(Holding, Object)>) -> Result<(), Flaw> {
        let (survivors, context) = (self.survivors(state, handles)?, self.interpreter.context());
        let is_view = |survivor: &Survivor| {
            let (Handle { kind, origin, root }, others) = (survivor.handle, survivors.iter());
            let may_be = matches!(origin, Origin::View | Origin::Output(Output::Struct(_)))
                || self.api.object_type(kind).is_iterator;
            let mut others = others.filter(|other| other.handle.root != root);
            may_be
                && others.clone().all(|other| !other.leads_to(survivor.value))
                && others.any(|other| survivor.touches(other))
        };
        let (views, others): (Vec<&Survivor>, Vec<&Survivor>) = survivors.iter().partition(|it| is_view(it));
        let objects = self.without_nodes(state, &others)?;

        let in_globals = state.0.memory_behind_globals(context);
        let is_shared = |(index, object): (usize, &&Survivor)| {
            let mut others = objects.iter().enumerate().filter(|(other, _)| *other != index);
            others.any(|(_, other)| object.touches(other)) || object.cell.is_some_and(|cell| object.leads_to(cell))
        };
        let is_in_global = |it: &Survivor| {
            !it.memory.is_disjoint(&in_globals)
                || it.cell.and_then(|cell| cell.node).is_some_and(|node| in_globals.contains(&node))
        };
        if objects.iter().enumerate().any(is_shared) || survivors.iter().any(is_in_global) {
            return Err(Flaw::Sharing);
        }

        let part = |values: Vec<Value>| Memory(state.0.part_behind((0..).map(variable).zip(values).collect(), context));
        let may_write = self.family.may_write(self.current);
        let is_new = |it: &&Survivor| {
            may_write || matches!(it.handle.origin, Origin::Output(output) if !matches!(output, Output::Cell(_)))
        };
        out.extend(may_write.then(|| (Holding::Globals, Memory(state.0.part_behind_globals(context)))));
        out.extend(
            objects.iter().copied().filter(is_new).map(|it| (Holding::Object(it.handle.kind), part(vec![it.value]))),
        );
        for view in views.into_iter().filter(is_new) {
            let (mut owners, mut values) = (vec![], vec![view.value]);
            for owner in objects.iter().filter(|owner| view.touches(owner)) {
                let cell = owner.cell.filter(|cell| view.leads_to(*cell));
                owners.push(Owner { kind: owner.handle.kind, is_in_cell: cell.is_some() });
                values.push(cell.unwrap_or(owner.value));
            }
            if owners.is_empty() {
                return Err(Flaw::Sharing);
            }
            out.push((Holding::View(view.handle.kind, owners), part(values)));
        }
        Ok(())
    }

    /// Leaves out the handles that point into the object of another. That one lends such nodes from now on.
    fn without_nodes<'s>(&mut self, state: &Object, survivors: &[&'s Survivor]) -> Result<Vec<&'s Survivor>, Flaw> {
        let keeps = |keeper: usize, kept: usize| {
            let is_mutual = survivors[kept].leads_to(survivors[keeper].value);
            keeper != kept && survivors[keeper].leads_to(survivors[kept].value) && (!is_mutual || keeper < kept)
        };
        let is_own = |&index: &usize| (0..survivors.len()).all(|keeper| !keeps(keeper, index));
        let (own, kept): (Vec<usize>, Vec<usize>) = (0..survivors.len()).partition(is_own);
        for index in kept {
            let (node, kind) = (survivors[index], survivors[index].handle.kind);
            let keeper = own
                .iter()
                .find(|&&keeper| keeps(keeper, index))
                .map(|&keeper| survivors[keeper])
                .ok_or(Flaw::Sharing)?;
            if node.cell.is_some() {
                return Err(Flaw::Sharing);
            }
            if (keeper.value, keeper.handle.kind) != (node.value, kind) {
                self.is_node(state, node.value, kind).then_some(()).ok_or(Flaw::OddHandle(kind))?;
                self.holdings.lend(keeper.handle.kind, kind);
            }
        }
        Ok(own.into_iter().map(|index| survivors[index]).collect())
    }
}
