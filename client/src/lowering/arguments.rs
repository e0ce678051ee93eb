//! Any argument that a role and its rules allow, as code.

use heapwise_ir::{AllocKind, CType, Command, Function, InputSource, Member, Scalar};
use heapwise_models::{BYTE, Body, Operand, Value, any_length, open_stream};

use super::callbacks::Callbacks;
use super::{Input, Output, scalar_of};
use crate::{Api, Behaviour, Buffer, Kind, Number, Obstacle, Operation, Role, comparisons, names};

pub(super) struct Arguments<'a> {
    api: &'a Api,
    operation: &'a Operation,
    callbacks: &'a Callbacks,
    function: Function,
    /// One for each parameter of the function.
    pub values: Vec<Value>,
    pub inputs: Vec<Input>,
    /// The memory that the client has made for them. For [`Output::Written`], the variable that is to receive it.
    provided: Vec<(Output, Value)>,
    pub requirements: Vec<String>,
    pub is_too_free: bool,
}

/// In the range of its type, so that it need not wrap when it is read.
fn any_number(scalar: Scalar, is_signed: bool, body: &mut Body) -> Value {
    let source = InputSource::Environment { description: "an argument".into(), signed: is_signed };
    body.define(scalar, |target| Command::Input { target, source })
}

impl<'a> Arguments<'a> {
    pub fn make(
        api: &'a Api,
        operation: &'a Operation,
        callbacks: &'a Callbacks,
        body: &mut Body,
    ) -> Result<Arguments<'a>, Obstacle> {
        let function = body.library.program.function(operation.function).clone();
        let values = function.parameters.iter().map(|id| body.temporary(function.variables[id.index()].scalar));
        let values = values.collect();
        let (inputs, provided, requirements) = Default::default();
        let mut arguments = Arguments {
            api,
            operation,
            callbacks,
            function,
            values,
            inputs,
            provided,
            requirements,
            is_too_free: false,
        };
        arguments.place_for_result(body)?;
        // Buffers need their measures, and indices their objects.
        let turn = |&index: &usize| match &operation.parameters[index].role {
            Role::Object(_) | Role::Cell(_) => 0,
            Role::Number(_) => 1,
            _ => 2,
        };
        let mut order = Vec::from_iter(0..operation.parameters.len());
        order.sort_by_key(turn);
        for index in order {
            arguments.argument(index, body).ok_or(Obstacle::Unbuildable(operation.parameters[index].name.clone()))?;
        }
        Ok(arguments)
    }

    /// Every pointer that the caller has after the call.
    pub fn outputs(&mut self, results: &[Value], body: &mut Body) -> Vec<(Output, Value)> {
        let result = self.operation.result.filter(|kind| self.api.is_taken(*kind));
        let pointers = results.iter().filter(|result| result.scalar.bits == body.pointer_type.bits);
        let mut outputs = Vec::from_iter(pointers.map(|it| (result.map_or(Output::Other, Output::Handle), it.clone())));
        for (output, address) in std::mem::take(&mut self.provided) {
            match output {
                Output::Handle(_) | Output::Written(_) => {
                    outputs.push((output, body.load(&address, body.pointer_type)))
                }
                Output::Struct(_) => {
                    let object = body.local(body.pointer_type, &address);
                    body.when(self.has_failed(results), |body| body.set(&object, 0));
                    outputs.extend([(output, object), (Output::Other, address)]);
                }
                Output::Cell(_) | Output::Other => outputs.push((output, address)),
            }
        }
        outputs
    }

    fn has_failed(&self, results: &[Value]) -> Value {
        let never = Value::constant(0, Scalar::BOOL);
        let (&[result], CType::Integer { .. } | CType::Enum { .. }) =
            (&&results.iter().collect::<Vec<_>>()[..], self.operation.prototype.result.plain())
        else {
            return never;
        };
        let is_signed = matches!(self.operation.prototype.result.plain(), CType::Integer { signed: true, .. });
        let tests = self.operation.failures.iter().map(|failure| result.equals(*failure as i64));
        tests.fold(if is_signed { result.signed_below(0) } else { never }, |any, test| any.or(test))
    }

    fn hidden(&self) -> usize {
        usize::from(self.operation.result_in_memory.is_some())
    }

    fn value(&self, parameter: usize) -> Value {
        self.values[self.hidden() + parameter].clone()
    }

    fn place_for_result(&mut self, body: &mut Body) -> Result<(), Obstacle> {
        let kind = match self.operation.prototype.result.plain() {
            CType::Record { name, .. } => self.api.kind_named(name).filter(|kind| self.api.is_taken(*kind)),
            _ => None,
        };
        let is_handle = kind.or(self.operation.result).is_some_and(|kind| self.api.is_taken(kind));
        if let Some(hidden) = self.api.kinds_in(&self.operation.prototype.result).first().filter(|_| !is_handle) {
            return Err(Obstacle::HiddenObjects(self.api.object_type(*hidden).name.clone()));
        }
        let Some(size) = self.operation.result_in_memory else {
            return kind.map_or(Ok(()), |_| Err(Obstacle::WideValue));
        };
        let place = self.provide(kind.map_or(Output::Other, Output::Struct), (size as i64).typed(body.size_type), body);
        body.set(&self.values[0], place);
        Ok(())
    }

    /// A block of the caller's, with any contents. It lives on, in case the library keeps a pointer to it.
    fn provide(&mut self, output: Output, size: Value, body: &mut Body) -> Value {
        let block = body.allocate(&size, AllocKind::Library);
        body.scramble(&block, size);
        self.provided.push((output, block.clone()));
        block
    }

    fn argument(&mut self, index: usize, body: &mut Body) -> Option<()> {
        let (parameter, ty) = (&self.operation.parameters[index], self.operation.parameter_type(index));
        let is_tested =
            comparisons::tested_against(body.library.program, self.operation.function, self.hidden() + index);
        let may_be_null = (is_tested.contains(&0) && !parameter.rules.is_not_null) || parameter.rules.may_be_null;
        if let Some(kind) = parameter.existing_object() {
            return self.object(index, kind, may_be_null, body);
        }
        let value = match &parameter.role {
            Role::Number(number) => {
                self.number(index, number, body);
                return Some(());
            }
            Role::Float | Role::Descriptor | Role::Token => {
                body.set(&self.value(index), Value::unknown(self.value(index).scalar));
                return Some(());
            }
            _ if parameter.rules.is_on_heap => return None,
            Role::Buffer(_) if !self.api.kinds_in(ty).is_empty() => return None,
            Role::Object(kind) | Role::Cell(kind) if !self.api.is_taken(*kind) && !self.api.kinds_in(ty).is_empty() => {
                return None;
            }
            Role::Object(kind) => {
                let size = (self.api.object_type(*kind).layout.as_ref()?.size as i64).typed(body.size_type);
                self.provide(if self.api.is_taken(*kind) { Output::Struct(*kind) } else { Output::Other }, size, body)
            }
            Role::Cell(kind) => self.empty_cell(*kind, body),
            Role::Buffer(buffer) => {
                self.buffer(index, buffer, may_be_null, body);
                return Some(());
            }
            Role::Path => self.string(body),
            Role::Stream => open_stream(body),
            Role::Callback(behaviours) => self.callback(ty, behaviours.first()?, body)?,
            Role::Hooks(kind, hooks) => {
                let size = (self.api.object_type(*kind).layout.as_ref()?.size as i64).typed(body.size_type);
                let block = self.provide(Output::Other, size, body);
                self.set_hooks(&block, hooks, body)?;
                block
            }
            Role::Unbuildable => return None,
        };
        body.set(&self.value(index), value);
        self.perhaps_null(index, may_be_null, body);
        Some(())
    }

    fn perhaps_null(&self, index: usize, may_be_null: bool, body: &mut Body) {
        if may_be_null {
            body.when(Value::unknown(Scalar::BOOL), |body| {
                body.set(&self.value(index), 0);
                // What the call never saw is no object.
                let unused = self.provided.last().filter(|(output, _)| matches!(output, Output::Struct(_)));
                unused.into_iter().for_each(|(_, block)| body.set(block, 0));
            });
        }
    }

    fn object(&mut self, parameter: usize, kind: Kind, may_be_null: bool, body: &mut Body) -> Option<()> {
        let (handle, value) = (body.parameter(body.pointer_type), self.value(parameter));
        let is_in_cell = matches!(self.operation.parameters[parameter].role, Role::Cell(_));
        self.inputs.push(Input { parameter, kind, may_be_null: may_be_null && !is_in_cell, is_in_cell });
        if is_in_cell {
            let cell = body.allocate(body.pointer_type.bytes() as i64, AllocKind::Library);
            body.store(&cell, body.pointer_type, handle);
            body.set(&value, &cell);
            self.provided.push((Output::Cell(kind), cell));
            self.perhaps_null(parameter, may_be_null, body);
            return Some(());
        }
        if !may_be_null {
            body.assume(handle.differs(0));
        }
        body.set(&value, &handle);
        let mut is_built = Some(());
        if self.api.object_type(kind).is_settings {
            body.when(handle.differs(0), |body| is_built = self.configure(kind, &handle, body));
        }
        is_built
    }

    /// Sets the numbers in a struct of settings, and perhaps its callbacks.
    fn configure(&self, kind: Kind, settings: &Value, body: &mut Body) -> Option<()> {
        let ty = self.api.object_type(kind);
        for member in ty.layout.iter().filter(|layout| layout.is_in_header).flat_map(|layout| &layout.members) {
            if let Some(scalar) = scalar_of(&member.ty, body.pointer_type).filter(|scalar| !scalar.is_pointer) {
                let scalar = Scalar::int(8 * scalar.bytes() as u8);
                let any = any_number(scalar, !matches!(member.ty.plain(), CType::Integer { signed: false, .. }), body);
                body.store(&settings.at(member.offset as i64), scalar, any);
            }
        }
        let (hooks, mut is_built) = (ty.settable_callbacks(), Some(()));
        // An allocation hook acts as the default does, so only the others make a case of their own.
        let is_allocator = |it: &Behaviour| {
            matches!(it, Behaviour::Allocate { .. } | Behaviour::Reallocate { .. } | Behaviour::Free { .. })
        };
        let others = Vec::from_iter(hooks.into_iter().filter(|(_, behaviour)| !is_allocator(behaviour)));
        if !others.is_empty() {
            body.when(Value::unknown(Scalar::BOOL), |body| is_built = self.set_hooks(settings, &others, body));
        }
        is_built
    }

    fn set_hooks(&self, block: &Value, hooks: &[(Member, Behaviour)], body: &mut Body) -> Option<()> {
        for (member, behaviour) in hooks {
            let (place, hook) = (block.at(member.offset as i64), self.callback(&member.ty, behaviour, body)?);
            body.store(&place, body.pointer_type, hook);
            if comparisons::tests_member_for_null(&self.function, member.offset) {
                body.when(Value::unknown(Scalar::BOOL), |body| body.store(&place, body.pointer_type, 0));
            }
        }
        Some(())
    }

    /// `None` if it is given an object to change, or must return one, for which it would call the library.
    fn callback(&self, pointer: &CType, behaviour: &Behaviour, body: &Body) -> Option<Value> {
        let CType::Function(prototype) = pointer.target()?.plain() else { return None };
        let is_writable = |ty: &&CType| ty.target().is_some_and(|target| !target.is_const());
        let mut types = prototype.parameters.iter().chain([&prototype.result]).filter(is_writable);
        types.all(|ty| self.api.kinds_in(ty).is_empty()).then_some(())?;
        self.callbacks.address(pointer, behaviour, body)
    }

    /// An out-parameter. It holds a dangling pointer, which shows whether the call has set it, or reads it.
    fn empty_cell(&mut self, kind: Kind, body: &mut Body) -> Value {
        let cell = body.allocate(body.pointer_type.bytes() as i64, AllocKind::Library);
        let nothing = body.allocate(0, AllocKind::Stack { ty: None });
        body.end_lifetime(&nothing);
        body.store(&cell, body.pointer_type, nothing);
        self.provided.push((if self.api.is_taken(kind) { Output::Written(kind) } else { Output::Other }, cell.clone()));
        cell
    }

    fn number(&mut self, index: usize, number: &Number, body: &mut Body) {
        let (value, parameter) = (self.value(index), &self.operation.parameters[index]);
        let any = any_number(value.scalar, number.is_signed, body);
        body.set(&value, any);
        // The members of an enumeration may be flags.
        if value.scalar.bits > 1 && !number.values.is_empty() && number.values.iter().all(|value| *value >= 0) {
            body.assume(value.at_most(number.values.iter().fold(0, |all, value| all | value)));
        }
        if parameter.rules.is_positive {
            body.assume(if number.is_signed { value.signed_above(0) } else { value.above(0) });
        }
        if parameter.rules.is_not_negative {
            body.assume(value.signed_below(0).negated());
        }
        if parameter.rules.is_unchecked {
            match self.count_of_elements() {
                Some((object, member)) => self.bound(index, object, member, body),
                None => self.is_too_free = true,
            }
        }
    }

    /// The parameter of the only object, and its only member that is named like a number of elements.
    fn count_of_elements(&self) -> Option<(usize, &'a Member)> {
        let [input @ Input { is_in_cell: false, .. }] = &self.inputs[..] else { return None };
        let members = self.api.object_type(input.kind).layout.as_ref()?.members.iter();
        let is_count = |member: &&Member| {
            matches!(member.ty.plain(), CType::Integer { bytes: 1..=8, .. })
                && names::is_size(&member.name)
                && !names::is_capacity(&member.name)
        };
        let &[count] = &members.filter(is_count).collect::<Vec<_>>()[..] else { return None };
        Some((input.parameter, count))
    }

    /// A number that only reads may be below the count. One that changes the object may be at its end too.
    fn bound(&mut self, index: usize, object: usize, count: &Member, body: &mut Body) {
        let (handle, value, parameters) = (self.value(object), self.value(index), &self.operation.parameters);
        let scalar = scalar_of(&count.ty, body.pointer_type).unwrap_or(body.size_type);
        let may_be_end = self.operation.may_change_objects(body.library.program);
        body.when(handle.differs(0), |body| {
            let (value, count) = (value.typed(Scalar::int(64)), body.load(&handle.at(count.offset as i64), scalar));
            body.assume(if may_be_end { value.at_most(count) } else { value.below(count) });
        });
        let relation = if may_be_end { "at most" } else { "below" };
        let (number, object) = (&parameters[index].name, &parameters[object].name);
        self.requirements.push(format!("`{number}` is {relation} `{object}->{}`", count.name));
        // That end may be what is out of range.
        self.is_too_free |= may_be_end;
    }

    fn string(&mut self, body: &mut Body) -> Value {
        let length = any_length(body, "a string");
        let string = self.provide(Output::Other, length.plus(1), body);
        body.store(&string.at(&length), BYTE, 0);
        let first_zero = body.length(&string);
        body.assume(first_zero.equals(length));
        string
    }

    fn buffer(&mut self, index: usize, buffer: &Buffer, may_be_null: bool, body: &mut Body) {
        self.is_too_free |= buffer.is_roomy;
        let (value, first) = (self.value(index), self.provided.len());
        let kept = body.local(body.pointer_type, 0);
        let is_null = if may_be_null { Value::unknown(Scalar::BOOL) } else { Value::constant(0, Scalar::BOOL) };
        body.when(is_null.negated(), |body| {
            let block = match buffer.measure {
                Some(measure) if !buffer.is_roomy => self.measured(buffer, measure, body),
                _ if buffer.is_terminated => self.string(body),
                _ if buffer.is_roomy => {
                    let size = any_length(body, "a buffer");
                    self.provide(Output::Other, size, body)
                }
                _ => self.provide(Output::Other, (buffer.element_bytes as i64).typed(body.size_type), body),
            };
            body.set(&kept, block);
        });
        body.set(&value, &kept);
        self.provided.truncate(first);
        self.provided.push((Output::Other, kept));
    }

    fn measured(&mut self, buffer: &Buffer, measure: usize, body: &mut Body) -> Value {
        let (count, block) = (self.value(measure), body.temporary(body.pointer_type));
        let Role::Number(number) = &self.operation.parameters[measure].role else { return self.string(body) };
        // A function that tests for -1 mostly takes that to mean "up to the terminator".
        let has_special = number.tested_against.contains(&-1) && buffer.element_bytes == 1;
        let end = body.label();
        if has_special {
            body.when(count.equals(-1), |body| {
                let string = self.string(body);
                body.set(&block, string);
                body.jump(end);
            });
        }
        let count = if number.is_signed { count.sign_extended(body.size_type) } else { count.typed(body.size_type) };
        let most: i64 = if body.size_type.bits == 32 { 1 << 30 } else { 1 << 48 };
        body.assume(count.at_most(most / buffer.element_bytes as i64));
        let bytes = count.times(buffer.element_bytes as i64);
        let sized = self.provide(Output::Other, bytes.plus(i64::from(buffer.is_terminated)), body);
        if buffer.is_terminated {
            body.store(&sized.at(bytes), BYTE, 0);
        }
        body.set(&block, sized);
        body.go_on_at(end);
        block
    }
}
