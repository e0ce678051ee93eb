//! Sorts the functions of a library into families, which share no kind of object and no variable.

use std::collections::{BTreeMap, BTreeSet};

use heapwise_client::{Api, Kind, Obstacle, Output, Role, Steps, may_write};
use heapwise_domains::shape::Static;
use heapwise_ir::{FunctionId, Prototype};
use petgraph::unionfind::UnionFind;

use super::Flaw;
use crate::interpreter::Setting;

/// Functions whose calls can influence each other. One that breaks an invariant breaks all of theirs.
#[derive(Default)]
pub(super) struct Family {
    /// Operations, in the order in which to run them.
    pub members: Vec<usize>,
    /// Those that may write an object or a global.
    writers: BTreeSet<usize>,
    /// Those that may give out an object.
    makers: BTreeSet<usize>,
    /// Those that take an object, or use a global that may change.
    dependents: BTreeSet<usize>,
    /// Whether any uses such a global.
    pub uses_variables: bool,
    /// That of an exported function which is no operation, and which may write or make objects.
    pub flaw: Option<(FunctionId, Flaw)>,
}

impl Family {
    pub fn all(api: &Api, steps: &Steps, setting: &Setting) -> Vec<Family> {
        let program = setting.survey.program;
        // The functions come first, then the kinds, then the globals.
        let (kinds, globals) = (program.functions.len(), program.functions.len() + api.types.len());
        let mut classes = UnionFind::new(globals + program.globals.len());
        let mut tie = |function: FunctionId, own: Vec<Kind>| {
            let named = setting.survey.globals(function).iter().filter_map(|&node| match Static::of(node)? {
                Static::Global(id) => Some(id).filter(|id| is_variable(setting, *id)),
                Static::Function(_) => None,
            });
            let variables = Vec::from_iter(named.map(|id| globals + id.index()));
            let others = own.iter().map(|kind| kinds + kind.0).chain(variables.iter().copied());
            others.for_each(|other| _ = classes.union(function.index(), other));
            !variables.is_empty()
        };
        let of_prototype =
            |it: &Prototype| it.parameters.iter().chain([&it.result]).flat_map(|ty| api.kinds_in(ty)).collect();
        let every_kind = || (0..api.types.len()).map(Kind).collect();
        let undriven = Vec::from_iter(api.undriven.iter().filter(|(_, why)| *why != Obstacle::Undeclared));
        for (id, _) in &undriven {
            tie(*id, api.undriven_prototypes.get(id).map_or_else(every_kind, of_prototype));
        }
        let uses_variables =
            Vec::from_iter(api.operations.iter().map(|it| tie(it.function, of_prototype(&it.prototype))));

        let mut families: BTreeMap<usize, Family> = BTreeMap::new();
        for (index, operation) in api.operations.iter().enumerate() {
            let family = families.entry(classes.find(operation.function.index())).or_default();
            let takes_object = operation.parameters.iter().any(|parameter| parameter.existing_object().is_some());
            let makes_object = match &steps.steps[index] {
                Ok(step) => step.outputs.iter().any(|output| !matches!(output, Output::Other | Output::Cell(_))),
                Err(_) => {
                    let has_callback = operation.parameters.iter().any(|it| matches!(it.role, Role::Callback(_)));
                    has_callback || !api.kinds_in(&operation.prototype.result).is_empty()
                }
            };
            family.members.push(index);
            family.uses_variables |= uses_variables[index];
            family.writers.extend(operation.may_change_objects(program).then_some(index));
            family.makers.extend(makes_object.then_some(index));
            family.dependents.extend((takes_object || uses_variables[index]).then_some(index));
            if let (Err(why), false) = (&steps.steps[index], family.is_observer(index)) {
                family.flaw.get_or_insert((operation.function, Flaw::NotCalled(why.clone())));
            }
        }
        for (id, why) in undriven {
            let makes_object = api.undriven_prototypes.get(id).is_none_or(|it| !api.kinds_in(&it.result).is_empty());
            if let Some(family) = families.get_mut(&classes.find(id.index()))
                && (makes_object || may_write(program, *id))
            {
                family.flaw.get_or_insert((*id, Flaw::NotCalled(why.clone())));
            }
        }
        let mut families = Vec::from_iter(families.into_values());
        for family in &mut families {
            // The fewer objects a function takes, the less is lost when their invariant grows afterwards.
            let inputs = |index: usize| steps.steps[index].as_ref().map_or(0, |step| step.inputs.len());
            let mut members = std::mem::take(&mut family.members);
            members.sort_by_key(|&index| (family.is_observer(index), inputs(index)));
            family.members = members;
        }
        families.sort_by_key(|family| (family.members.len(), family.members[0]));
        families
    }

    /// Whether no invariant depends on what an operation does.
    pub fn is_observer(&self, operation: usize) -> bool {
        !self.writers.contains(&operation) && !self.makers.contains(&operation)
    }

    pub fn may_write(&self, operation: usize) -> bool {
        self.writers.contains(&operation)
    }

    /// Whether what an operation does depends on some invariant.
    pub fn is_dependent(&self, operation: usize) -> bool {
        self.dependents.contains(&operation)
    }
}

/// Whether a global is the library's own, and may change.
fn is_variable(setting: &Setting, id: heapwise_ir::GlobalId) -> bool {
    let global = &setting.survey.program.globals[id.index()];
    !global.read_only && !global.name.starts_with("libc ") && setting.task.program.changeable().contains(&id)
}
