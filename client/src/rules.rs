//! Usage rules and requirements, which come from what runs show. They only ever narrow what the client may do.

use crate::roles::{handle_name, is_product, measure_of};
use crate::{Api, Buffer, Content, Role};

/// What is known of one parameter. Each field starts as what leaves the client most free.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    /// The call may free the object, so the client passes only one that it owns.
    pub is_freed: bool,
    /// The call may link the object into another, so the client passes only one that it owns.
    pub is_taken_over: bool,
    /// The object must have come from that of this other parameter.
    pub member_of: Option<usize>,
    /// The call may change the object.
    pub is_changed: bool,
    /// The call sets up the caller's struct or variable, so the client passes only a fresh one.
    pub is_initialised: bool,
    /// The call reads the caller's struct or variable, so the client sets it up first.
    pub is_read: bool,
    /// The library frees the caller's block, which must come from `malloc`.
    pub is_on_heap: bool,
    /// The call uses the pointer without testing it for null.
    pub is_not_null: bool,
    /// The call uses the number as an index or a size without testing it. The client cannot know the bound, so nothing
    /// that such a call does to an object counts.
    pub is_unchecked: bool,
    pub is_positive: bool,
    pub is_not_negative: bool,
    /// The user says that the pointer may be null, whether or not the function tests for that.
    pub may_be_null: bool,
    /// The user has stated these rules, so runs do not add to them.
    pub is_corrected: bool,
}

/// What a run has shown of one parameter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lesson {
    Frees,
    TakesOver,
    MemberOf(usize),
    Changes,
    Initialises,
    Reads,
    OnHeap,
    NotNull,
    Unchecked,
    Positive,
    NotNegative,
    /// The library follows a `void *`.
    Follows {
        has_handles: bool,
    },
    /// A string is the name of a file to open.
    Opens,
    /// A buffer is read up to a zero byte, whatever its measure says.
    Terminated,
    /// A buffer is used up to this other parameter.
    MeasuredBy(usize),
    /// A buffer is used up to a size that no parameter gives.
    Roomy,
    /// Nothing that the client makes will do.
    Unbuildable,
}

impl Api {
    /// Returns whether that is new.
    pub fn learn(&mut self, operation: usize, parameter: usize, lesson: Lesson) -> bool {
        if let Lesson::Follows { has_handles } = lesson {
            return self.learn_to_follow(operation, parameter, has_handles);
        }
        let parameter = &mut self.operations[operation].parameters[parameter];
        let set = |flag: &mut bool| !std::mem::replace(flag, true);
        let rules = &mut parameter.rules;
        match (lesson, &mut parameter.role) {
            (lesson, _) if rules.is_corrected && !matches!(lesson, Lesson::Opens | Lesson::Unbuildable) => false,
            (Lesson::Frees, _) => set(&mut rules.is_freed),
            (Lesson::TakesOver, _) => set(&mut rules.is_taken_over),
            (Lesson::MemberOf(holder), _) => rules.member_of.is_none() && rules.member_of.replace(holder).is_none(),
            (Lesson::Changes, _) => set(&mut rules.is_changed),
            (Lesson::Initialises, _) => set(&mut rules.is_initialised),
            (Lesson::Reads, _) => set(&mut rules.is_read),
            (Lesson::OnHeap, _) => set(&mut rules.is_on_heap),
            (Lesson::NotNull, _) => set(&mut rules.is_not_null),
            (Lesson::Unchecked, _) => set(&mut rules.is_unchecked),
            (Lesson::Positive, _) => set(&mut rules.is_positive),
            (Lesson::NotNegative, _) => set(&mut rules.is_not_negative),
            (Lesson::Terminated, Role::Buffer(buffer)) => set(&mut buffer.is_terminated),
            (Lesson::Roomy, Role::Buffer(buffer)) => set(&mut buffer.is_roomy),
            (Lesson::MeasuredBy(measure), Role::Buffer(buffer @ Buffer { measure: None, .. })) => {
                buffer.measure = Some(measure);
                true
            }
            (Lesson::Opens, role @ Role::Buffer(_)) => {
                *role = Role::Path;
                true
            }
            (Lesson::Unbuildable, role) => !matches!(std::mem::replace(role, Role::Unbuildable), Role::Unbuildable),
            _ => false,
        }
    }

    /// A `void *` that is no token is a buffer if it has a measure, else a handle if the library `has_handles` of its type.
    fn learn_to_follow(&mut self, operation: usize, index: usize, has_handles: bool) -> bool {
        let operation_index = operation;
        let operation = &self.operations[operation_index];
        if !matches!(operation.parameters[index].role, Role::Token) {
            return false;
        }
        let ty = operation.parameter_type(index);
        let measure = measure_of(&operation.prototype, |index| &operation.parameters[index].name, index);
        let content = match (measure, ty.target().is_some_and(|target| target.is_const())) {
            (Some(_), true) => Content::Input,
            (Some(_), false) => Content::Mutable,
            (None, _) => Content::Blank,
        };
        let is_roomy =
            measure.is_none() || is_product(&operation.prototype, |index| &operation.parameters[index].name, measure);
        let role = match self.handle_kind(operation_index, index) {
            Some(kind) if has_handles && measure.is_none() => Role::Object(kind),
            _ => Role::Buffer(Buffer { element_bytes: 1, content, measure, is_terminated: false, is_roomy }),
        };
        self.operations[operation_index].parameters[index].role = role;
        true
    }

    /// The kind of the results that have the type of this parameter.
    pub fn handle_kind(&self, operation: usize, parameter: usize) -> Option<crate::Kind> {
        self.kind_named(&handle_name(self.operations[operation].parameter_type(parameter))?)
    }
}
