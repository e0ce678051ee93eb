//! The first reading of an API: the role of each parameter, from its type and its neighbours.

use heapwise_ir::{CType, Function, FunctionId, Member, Program, Prototype, Prototypes};

use crate::callbacks::{self, is_void_pointer};
use crate::{
    Api, Behaviour, Buffer, Content, Intent, Kind, Number, ObjectType, Obstacle, Operation, Parameter, Role, Rules,
    comparisons, names,
};

pub(crate) const UNTYPED_HANDLE: &str = "void *";

impl Api {
    /// The API that consists of `functions`.
    pub fn of(program: &Program, prototypes: &Prototypes, functions: &[FunctionId]) -> Api {
        let api = Api { pointer_bytes: u64::from(program.pointer_bits / 8), ..Api::default() };
        let mut reader = Reader { program, prototypes, api };
        let declared = || functions.iter().filter_map(|id| Some((*id, prototypes.functions.get(id)?)));
        declared().for_each(|(_, prototype)| reader.note_handles_given_out(prototype));
        for &id in functions {
            match reader.operation(id) {
                Ok(operation) => reader.api.operations.push(operation),
                Err(obstacle) => reader.api.leave_out(id, obstacle, prototypes),
            }
        }
        reader.api
    }

    /// Notes an exported function that the client does not call.
    pub fn leave_out(&mut self, function: FunctionId, why: Obstacle, prototypes: &Prototypes) {
        self.undriven.push((function, why));
        self.undriven_prototypes.extend(prototypes.functions.get(&function).map(|known| (function, known.clone())));
    }
}

struct Reader<'a> {
    program: &'a Program,
    prototypes: &'a Prototypes,
    api: Api,
}

impl Reader<'_> {
    fn note_handles_given_out(&mut self, prototype: &Prototype) {
        let cells = prototype.parameters.iter().filter_map(CType::target).filter(|target| !target.is_const());
        for ty in cells.filter(|target| record_behind(target).is_some()).chain([&prototype.result]) {
            if let Some(name) = handle_name(ty) {
                let kind = self.kind(&name);
                self.api.types[kind.0].is_given_out = true;
            }
        }
    }

    fn kind(&mut self, name: &str) -> Kind {
        self.api.kind_named(name).unwrap_or_else(|| {
            let mut layout = self.prototypes.layouts.get(name).cloned();
            // Debug information may call a member anything, and its name gets into C.
            let members = layout.iter_mut().flat_map(|layout| &mut layout.members);
            members
                .filter(|member| !names::is_identifier(&member.name))
                .for_each(|member| member.name = format!("member_at_{}", member.offset));
            self.api.types.push(ObjectType {
                name: name.into(),
                layout,
                is_given_out: false,
                is_iterator: names::is_iterator(name),
                is_settings: names::is_settings(name),
                has_protocol: false,
            });
            Kind(self.api.types.len() - 1)
        })
    }

    fn operation(&mut self, id: FunctionId) -> Result<Operation, Obstacle> {
        let function = self.program.function(id);
        let prototype = self.prototypes.functions.get(&id).ok_or(Obstacle::NoDebugInformation)?;
        if !names::is_identifier(&function.name) {
            return Err(Obstacle::NameIsNotC);
        }
        if function.extra_arguments.is_some() || prototype.parameters.iter().any(is_argument_list) {
            return Err(Obstacle::Variadic);
        }
        let result_in_memory = self.result_in_memory(function, prototype)?;
        let hidden = usize::from(result_in_memory.is_some());
        let name = |index: usize| {
            let variable = &function.variables[function.parameters[hidden + index].index()];
            variable.name.clone().unwrap_or_else(|| format!("argument{}", index + 1))
        };
        let names: Vec<String> = (0..prototype.parameters.len()).map(name).collect();
        let signature = Signature { id, prototype, names: &names, hidden };
        let parameter = |(index, name): (usize, &String)| {
            Ok(Parameter { name: name.clone(), role: self.role(&signature, index)?, rules: Rules::default() })
        };
        let parameters = names.iter().enumerate().map(parameter).collect::<Result<_, _>>()?;
        if let CType::Record { name, .. } = prototype.result.plain() {
            self.kind(name);
        }
        Ok(Operation {
            function: id,
            name: function.name.clone(),
            prototype: prototype.clone(),
            intent: names::intent(&function.name),
            parameters,
            result: handle_name(&prototype.result).map(|name| self.kind(&name)),
            result_in_memory,
            asserted: vec![],
            failures: vec![],
        })
    }

    /// Fails unless the function's parameters are those of its prototype, after any for the result.
    fn result_in_memory(&self, function: &Function, prototype: &Prototype) -> Result<Option<u64>, Obstacle> {
        let layout = match prototype.result.plain() {
            CType::Record { name, .. } => Some(self.prototypes.layouts.get(name).ok_or(Obstacle::WideValue)?),
            CType::Other => return Err(Obstacle::WideValue),
            _ => None,
        };
        match (function.parameters.len().checked_sub(prototype.parameters.len()), layout) {
            (Some(0), _) => Ok(None),
            (Some(1), Some(layout)) if function.results.is_empty() => Ok(Some(layout.size)),
            _ => Err(Obstacle::WideValue),
        }
    }

    fn role(&mut self, signature: &Signature, index: usize) -> Result<Role, Obstacle> {
        let (ty, name) = (&signature.prototype.parameters[index], &signature.names[index]);
        let number = |bytes: u64, is_signed: bool, values: Vec<i64>| Number {
            bits: 8 * bytes as u8,
            is_signed,
            is_extent: values.is_empty() && (names::is_size(name) || names::is_index(name) || is_size_type(ty)),
            is_size: names::is_size(name),
            values,
            tested_against: comparisons::tested_against(self.program, signature.id, signature.hidden + index),
        };
        Ok(match ty.plain() {
            CType::Integer { name: spelling, .. } if spelling == "_Bool" => Role::Number(number(1, false, vec![0, 1])),
            CType::Integer { bytes: 4, .. } if names::is_descriptor(name) => Role::Descriptor,
            CType::Integer { bytes: bytes @ 1..=8, signed, .. } => Role::Number(number(*bytes, *signed, vec![])),
            CType::Enum { bytes: bytes @ 1..=8, values } => Role::Number(number(*bytes, true, values.clone())),
            CType::Float { bytes: 4 | 8, .. } => Role::Float,
            CType::Pointer(target) => self.pointer_role(signature, index, target),
            _ => return Err(Obstacle::WideValue),
        })
    }

    fn pointer_role(&mut self, signature: &Signature, index: usize, target: &CType) -> Role {
        let ty = &signature.prototype.parameters[index];
        let measure = signature.measure_of(index);
        let buffer = |element_bytes: u64, content: Content| {
            let is_terminated = measure.is_none() && is_character(target) && content != Content::Output;
            Role::Buffer(Buffer {
                element_bytes,
                content,
                measure,
                is_terminated,
                is_roomy: is_product(signature.prototype, |index| &signature.names[index], measure),
            })
        };
        let given_out = handle_name(ty).and_then(|name| self.api.kind_named(&name));
        let given_out = given_out.filter(|kind| self.api.object_type(*kind).is_given_out);
        match target.plain() {
            _ if target.typedef_names().contains(&"FILE") => Role::Stream,
            CType::Function(callback) => {
                let comes_with_allocator = signature.prototype.parameters.iter().any(is_allocator);
                Role::Callback(callbacks::behaviours(
                    callback,
                    &full_name(&signature.names[index], ty),
                    comes_with_allocator,
                ))
            }
            CType::Record { name, .. } => {
                let kind = self.kind(name);
                let object = self.api.object_type(kind);
                let is_array = signature.is_followed_by_count(index) && names::is_plural(&signature.names[index]);
                match (&object.layout, self.hooks(kind)) {
                    _ if object.is_given_out => Role::Object(kind),
                    (_, Some(hooks)) => Role::Hooks(kind, hooks),
                    (Some(layout), _) if is_array => buffer(layout.size.max(1), Content::Blank),
                    _ => Role::Object(kind),
                }
            }
            CType::Pointer(_) => match record_behind(target).map(|name| self.kind(name)) {
                Some(kind) if !target.is_const() && !signature.is_followed_by_count(index) => Role::Cell(kind),
                _ => buffer(self.api.pointer_bytes, Content::Blank),
            },
            CType::Void => Role::Token,
            _ if given_out.is_some() => given_out.map_or(Role::Unbuildable, Role::Object),
            CType::Integer { bytes, .. } | CType::Float { bytes, .. } | CType::Enum { bytes, .. } => {
                let content = match (target.is_const(), is_character(target) || measure.is_some()) {
                    (true, _) => Content::Input,
                    (false, true) => Content::Mutable,
                    (false, false) => Content::Output,
                };
                buffer((*bytes).max(1), content)
            }
            _ => Role::Unbuildable,
        }
    }

    /// The callbacks of a struct that holds nothing else but contexts for them, and that no function sets up.
    fn hooks(&self, kind: Kind) -> Option<Vec<(Member, Behaviour)>> {
        let object = self.api.object_type(kind);
        let members = &object.layout.as_ref()?.members;
        let is_set_up_by = |(id, prototype): (&FunctionId, &Prototype)| {
            let is_alone = matches!(&prototype.parameters[..], [only] if record_behind(only) == Some(&object.name));
            let name = &self.program.function(*id).name;
            is_alone && names::intent(name) == Intent::Initialise && !name.to_ascii_lowercase().contains("hook")
        };
        let comes_with_allocator = members.iter().any(|member| is_allocator(&member.ty));
        let callbacks = members.iter().filter(|member| !is_void_pointer(&member.ty));
        let hooks: Vec<_> = callbacks.map(|member| hook(member, comes_with_allocator)).collect::<Option<_>>()?;
        (!hooks.is_empty() && !self.prototypes.functions.iter().any(is_set_up_by)).then_some(hooks)
    }
}

struct Signature<'a> {
    id: FunctionId,
    prototype: &'a Prototype,
    names: &'a [String],
    /// How many parameters the function has before those of its prototype.
    hidden: usize,
}

impl Signature<'_> {
    fn measure_of(&self, pointer: usize) -> Option<usize> {
        measure_of(self.prototype, |index| &self.names[index], pointer)
    }

    fn is_followed_by_count(&self, pointer: usize) -> bool {
        pointer > 0 && self.measure_of(pointer) == Some(pointer + 1) && names::is_size(&self.names[pointer + 1])
    }
}

/// The integer that counts the elements of a pointer: the next parameter, or the one before if it is named after it.
pub(crate) fn measure_of<'a>(prototype: &Prototype, name: impl Fn(usize) -> &'a str, pointer: usize) -> Option<usize> {
    let can_count = |&index: &usize| {
        prototype.parameters.get(index).is_some_and(|ty| {
            let is_unnamed_size = is_size_type(ty) && !names::is_index(name(index));
            matches!(ty.plain(), CType::Integer { bytes: 2.., .. }) && (names::is_size(name(index)) || is_unnamed_size)
        })
    };
    let is_named_after = |&index: &usize| name(index).contains(name(pointer)) && name(pointer).len() > 1;
    // A string needs no measure, so it has none in doubt.
    let is_string =
        prototype.parameters[pointer].target().is_some_and(|target| target.is_const() && is_character(target));
    let is_for_it = |&index: &usize| !is_string || !names::measures_other(name(index), name(pointer));
    Some(pointer + 1)
        .filter(can_count)
        .filter(is_for_it)
        .or_else(|| (0..prototype.parameters.len()).filter(can_count).find(is_named_after))
}

/// Whether a second size follows the measure, as in `fwrite`.
pub(crate) fn is_product<'a>(prototype: &Prototype, name: impl Fn(usize) -> &'a str, measure: Option<usize>) -> bool {
    measure.is_some_and(|measure| {
        prototype.parameters.get(measure + 1).is_some_and(|ty| ty.target().is_none())
            && names::is_size(name(measure + 1))
    })
}

impl ObjectType {
    /// The function pointers in a struct of settings.
    pub(crate) fn settable_callbacks(&self) -> Vec<(Member, Behaviour)> {
        let layout = self.layout.iter().filter(|layout| self.is_settings && layout.is_in_header);
        let members = layout.flat_map(|layout| &layout.members);
        let comes_with_allocator = members.clone().any(|member| is_allocator(&member.ty));
        members.filter_map(|member| hook(member, comes_with_allocator)).collect()
    }
}

fn hook(member: &Member, comes_with_allocator: bool) -> Option<(Member, Behaviour)> {
    let CType::Function(callback) = member.ty.target()?.plain() else { return None };
    let behaviours = callbacks::behaviours(callback, &full_name(&member.name, &member.ty), comes_with_allocator);
    Some((member.clone(), behaviours.into_iter().next()?))
}

impl Api {
    pub(crate) fn kind_named(&self, name: &str) -> Option<Kind> {
        self.types.iter().position(|known| known.name == name).map(Kind)
    }
}

/// The name of the kind of object that a value of this type may be a handle of.
pub(crate) fn handle_name(ty: &CType) -> Option<String> {
    let target = ty.target()?;
    if target.typedef_names().contains(&"FILE") || matches!(target.plain(), CType::Function(_)) {
        return None;
    }
    let untyped = is_void_pointer(ty).then_some(UNTYPED_HANDLE);
    record_behind(ty).or(ty.typedef_names().last().copied()).or(untyped).map(String::from)
}

fn record_behind(pointer: &CType) -> Option<&str> {
    match pointer.target()?.plain() {
        CType::Record { name, .. } => Some(name),
        _ => None,
    }
}

pub(crate) fn is_character(ty: &CType) -> bool {
    matches!(ty.plain(), CType::Integer { bytes: 1, name, .. } if name != "_Bool")
}

pub(crate) fn is_size_type(ty: &CType) -> bool {
    ty.typedef_names().iter().any(|name| matches!(*name, "size_t" | "ssize_t"))
}

/// On x86-64 a `va_list` parameter has decayed to a pointer, and lost its name.
fn is_argument_list(ty: &CType) -> bool {
    record_behind(ty).into_iter().chain(ty.typedef_names()).any(|name| name.contains("va_list"))
}

fn is_allocator(ty: &CType) -> bool {
    matches!(ty.target().map(CType::plain), Some(CType::Function(callback)) if callbacks::allocator(callback, "").is_some())
}

fn full_name(name: &str, ty: &CType) -> String {
    [vec![name], ty.typedef_names()].concat().join(" ")
}
