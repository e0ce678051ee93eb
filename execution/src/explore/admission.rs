//! Whether the rules that are known so far allow a call.

use heapwise_client::{Api, Form, Intent, Operation, Role};
use heapwise_ir::CType;
use smallvec::SmallVec;

use super::plan::Step;
use super::stage::Stage;
use super::world::{Binding, Standing, World};

/// So many calls must have shown what an operation does to distinct objects before it is given related ones.
const FAMILIAR: u64 = 6;

/// Whether the rules allow a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Admission {
    Refused,
    Admitted,
    /// This parameter gets a part of that one, to find out whether it is meant to. Only a clean removal shows that.
    OnTrial {
        member: usize,
        holder: usize,
    },
}

impl World {
    pub fn admits(&self, stage: &Stage, step: &Step, binding: &Binding) -> Admission {
        let operation = &stage.api.operations[step.operation];
        let is_allowed = |(index, argument): (usize, &super::plan::Argument)| {
            let parameter = &operation.parameters[index];
            match (&parameter.role, binding[index]) {
                (Role::Unbuildable, _) => argument.is_null,
                (Role::Number(_), _) => {
                    (argument.number > 0 || !parameter.rules.is_positive)
                        && (argument.number >= 0 || !parameter.rules.is_not_negative)
                }
                _ if argument.is_null => !parameter.rules.is_not_null,
                (Role::Object(_) | Role::Cell(_), None) => takes_fresh(&stage.api, operation, index),
                (_, Some(slot)) => self.admits_object(stage, operation, binding, index, slot),
                _ => true,
            }
        };
        let nulls = step.arguments.iter().filter(|argument| argument.is_null).count();
        if nulls > 1 || !step.arguments.iter().enumerate().all(is_allowed) {
            return Admission::Refused;
        }
        let passed: SmallVec<[(usize, usize); 4]> =
            (0..).zip(binding).filter_map(|(index, slot)| Some((index, (*slot)?))).collect();
        let mut admission = Admission::Admitted;
        for (position, &later) in passed.iter().enumerate() {
            for &earlier in &passed[..position] {
                match self.admits_pair(stage, step.operation, earlier, later) {
                    Admission::Admitted => {}
                    trial @ Admission::OnTrial { .. } if admission == Admission::Admitted => admission = trial,
                    _ => return Admission::Refused,
                }
            }
        }
        admission
    }

    fn admits_object(
        &self,
        stage: &Stage,
        operation: &Operation,
        binding: &Binding,
        index: usize,
        passed: usize,
    ) -> bool {
        let (parameter, slot) = (&operation.parameters[index], &self.slots[passed]);
        let (rules, is_cell) = (&parameter.rules, matches!(parameter.role, Role::Cell(_)));
        let is_iterator = slot.is_iterator(&stage.api);
        if rules.is_initialised
            || (is_iterator && matches!(operation.intent, Intent::Other | Intent::Configure) && !slot.is_positioned)
        {
            return false;
        }
        let source = &stage.api.operations[slot.operation];
        let is_read_only = |ty: &CType| ty.target().is_some_and(CType::is_const);
        let drops_const = slot.label.parameter.is_none()
            && is_read_only(&source.prototype.result)
            && !is_read_only(operation.parameter_type(index));
        if drops_const || slot.kind.is_some_and(|kind| stage.api.object_type(kind).has_protocol) {
            return false;
        }
        // An initialiser that can allocate, and has not, has failed or found nothing.
        if slot.is_spent || (slot.began_empty && stage.records[slot.operation].fills_structs) {
            return operation.destroys().is_some();
        }
        if is_cell {
            return slot.standing == Standing::Owned && slot.form == Form::Pointer;
        }
        if let Some(holder) = rules.member_of {
            // The first node of a list is the list.
            let is_head = binding[holder] == Some(passed) && matches!(operation.parameters[holder].role, Role::Cell(_));
            return is_head || binding[holder].is_some_and(|holder| self.is_member(passed, holder));
        }
        let is_with_lender = binding.iter().flatten().any(|&other| self.is_member(passed, other));
        let can_be_owned = slot.kind.is_some_and(|kind| stage.kinds[kind.0].is_ever_owned);
        let is_consumed = rules.is_taken_over || (can_be_owned && (rules.is_freed || operation.destroys().is_some()));
        match slot.standing {
            Standing::Owned => true,
            Standing::Borrowed { .. } => is_with_lender || !is_consumed,
            _ => is_with_lender,
        }
    }

    /// Each is a parameter with its slot.
    fn admits_pair(
        &self,
        stage: &Stage,
        operation: usize,
        earlier: (usize, usize),
        later: (usize, usize),
    ) -> Admission {
        let parameters = &stage.api.operations[operation].parameters;
        let kind = |slot: usize| self.slots[slot].kind;
        for ((member, slot), (holder, other)) in [(earlier, later), (later, earlier)] {
            if parameters[member].rules.member_of == Some(holder) {
                return Admission::Admitted;
            }
            // A node goes only with the container that it came from.
            let comes_from_such = [self.slots[slot].lender(), self.root_of(slot)]
                .into_iter()
                .flatten()
                .any(|from| kind(from) == kind(other));
            if kind(slot) != kind(other) && comes_from_such {
                let fits = self.is_member(slot, other) && !parameters[member].rules.is_taken_over;
                return if fits { Admission::Admitted } else { Admission::Refused };
            }
        }
        let rules = [earlier.0, later.0].map(|index| &parameters[index].rules);
        if self.root_of(earlier.1) != self.root_of(later.1) {
            // If one refers to parts of the other, a change to either may pull the ground from under it.
            let is_risky = rules.iter().any(|rules| rules.is_changed) && self.share_heap(earlier.1, later.1);
            return if is_risky { Admission::Refused } else { Admission::Admitted };
        }
        let are_left_alone = rules.iter().all(|rules| !rules.is_freed && !rules.is_taken_over)
            && !rules.iter().all(|rules| rules.is_changed);
        let keeps_both = stage.api.operations[operation].intent == Intent::Initialise;
        if self.is_member(later.1, earlier.1) {
            Admission::OnTrial { member: later.0, holder: earlier.0 }
        } else if earlier.1 == later.1 && are_left_alone && !keeps_both && stage.records[operation].returned >= FAMILIAR
        {
            Admission::Admitted
        } else {
            Admission::Refused
        }
    }

    fn share_heap(&self, one: usize, other: usize) -> bool {
        let Some((one, other)) = self.root_of(one).zip(self.root_of(other)) else { return false };
        let is_view = self.slots[one].views.contains(&other) || self.slots[other].views.contains(&one);
        !is_view && self.slots[one].reach.iter().any(|block| self.slots[other].reach.binary_search(block).is_ok())
    }
}

/// Whether the client may pass a struct or a variable of its own that nothing has set up.
pub fn takes_fresh(api: &Api, operation: &Operation, index: usize) -> bool {
    let parameter = &operation.parameters[index];
    match parameter.role {
        Role::Object(kind) => {
            let ty = api.object_type(kind);
            let may_be_the_callers =
                !ty.is_given_out || (operation.intent == Intent::Initialise && operation.result.is_none());
            ty.layout.is_some() && may_be_the_callers && !parameter.rules.is_read
        }
        _ => true,
    }
}
