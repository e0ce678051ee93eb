//! The caller's functions, as a proof sees them: each returns anything, and writes all that it is given to write.
//!
//! Only allocators and readers keep a promise, which is listed as an assumption.

use heapwise_ir::{CType, FunctionId, Member, Prototype, Scalar};
use heapwise_models::{BYTE, Body, Library, Operand, Value, allocate_as_hook, reallocate};
use indexmap::IndexMap;

use super::{address_of, define, scalar_of};
use crate::roles::is_character;
use crate::{Api, Behaviour, Role};

pub(super) struct Callbacks(IndexMap<(Prototype, Option<Behaviour>), FunctionId>);

/// The part of a behaviour that a proof may rely on.
fn promise(behaviour: &Behaviour) -> Option<Behaviour> {
    use Behaviour::{Allocate, Free, Read, ReadLine, Reallocate};
    matches!(behaviour, Allocate { .. } | Reallocate { .. } | Free { .. } | Read { .. } | ReadLine { .. })
        .then(|| behaviour.clone())
}

fn key(pointer: &CType, behaviour: &Behaviour) -> Option<(Prototype, Option<Behaviour>)> {
    let CType::Function(prototype) = pointer.target()?.plain() else { return None };
    Some(((**prototype).clone(), promise(behaviour)))
}

impl Callbacks {
    pub fn define(api: &Api, library: &mut Library) -> Callbacks {
        let of_members = |hooks: &[(Member, Behaviour)]| {
            hooks.iter().filter_map(|(member, behaviour)| key(&member.ty, behaviour)).collect::<Vec<_>>()
        };
        let mut keys = vec![];
        for operation in &api.operations {
            for (parameter, ty) in operation.parameters.iter().zip(&operation.prototype.parameters) {
                match &parameter.role {
                    Role::Callback(behaviours) => keys.extend(behaviours.first().and_then(|first| key(ty, first))),
                    Role::Hooks(_, hooks) => keys.extend(of_members(hooks)),
                    Role::Object(kind) => keys.extend(of_members(&api.object_type(*kind).settable_callbacks())),
                    _ => {}
                }
            }
        }
        let (mut callbacks, pointer) = (IndexMap::new(), Scalar::pointer(library.program.pointer_bits));
        for key in keys {
            callbacks.entry(key).or_insert_with_key(|(prototype, promise)| {
                let results = scalar_of(&prototype.result, pointer).into_iter().collect();
                define(library, "a callback", results, |body| write(body, prototype, promise.as_ref()))
            });
        }
        Callbacks(callbacks)
    }

    /// The function for a pointer of this type.
    pub fn address(&self, pointer: &CType, behaviour: &Behaviour, body: &Body) -> Option<Value> {
        Some(address_of(*self.0.get(&key(pointer, behaviour)?)?, body))
    }
}

fn write(body: &mut Body, prototype: &Prototype, promise: Option<&Behaviour>) {
    for ty in &prototype.parameters {
        let parameter = body.temporary(scalar_of(ty, body.pointer_type).unwrap_or(Scalar::int(64)));
        body.add_parameter(parameter);
    }
    body.take_on_trust(match promise {
        Some(Behaviour::Read { .. }) => "a reader returns no more than the size of its buffer, as `read` does",
        Some(Behaviour::ReadLine { .. }) => "a reader of lines returns null or terminates its buffer, as `fgets` does",
        Some(_) => "allocation hooks act as `malloc`, `calloc`, `realloc` and `free` do",
        None => "a callback does not call the library, and writes only the buffers and numbers that it is given",
    });
    match promise {
        Some(&Behaviour::Allocate { size, count }) => {
            let (zeroed, size, count) = (count.is_some(), body.size(size), count.map(|count| body.size(count)));
            allocate_as_hook(body, count, size, zeroed);
        }
        Some(&Behaviour::Reallocate { block, size }) => {
            let (block, size) = (body.pointer(block), body.size(size));
            reallocate(body, &block, &size);
        }
        Some(&Behaviour::Free { block }) => {
            let block = body.pointer(block);
            body.free(&block);
        }
        Some(&Behaviour::Read { buffer, size, count }) => read(body, prototype, buffer, size, count),
        Some(&Behaviour::ReadLine { buffer, size }) => read_line(body, buffer, size),
        _ => answer(body, prototype),
    }
}

fn read(body: &mut Body, prototype: &Prototype, buffer: usize, size: usize, count: Option<usize>) {
    let (buffer, size, count) = (body.pointer(buffer), body.size(size), count.map(|count| body.size(count)));
    body.scramble(&buffer, count.as_ref().map_or(size.clone(), |count| count.times(&size)));
    // A reader whose result has no sign often returns -1 all the same, but then its caller has to test for that.
    if matches!(prototype.result.plain(), CType::Integer { signed: true, .. }) {
        body.give_if(Value::unknown(Scalar::BOOL), -1);
    }
    let done = body.choice_up_to(&count.unwrap_or(size), "the result of a reader");
    body.give(done);
}

fn read_line(body: &mut Body, buffer: usize, size: usize) {
    let (buffer, size) = (body.pointer(buffer), body.arguments[size].sign_extended(body.size_type));
    body.give_if(size.signed_below(1), 0);
    body.scramble(&buffer, &size);
    body.give_if(Value::unknown(Scalar::BOOL), 0);
    let length = body.choice_up_to(&size.minus(1), "the length of a line");
    body.store(&buffer.at(length), BYTE, 0);
    body.give(buffer);
}

fn answer(body: &mut Body, prototype: &Prototype) {
    for (index, target) in prototype.parameters.iter().enumerate().filter_map(|(index, ty)| Some((index, ty.target()?)))
    {
        let is_measured = prototype.parameters.get(index + 1).is_some_and(crate::roles::is_size_type);
        let pointer = body.pointer(index);
        let length = match scalar_of(target, body.pointer_type) {
            _ if is_measured && (is_character(target) || *target.plain() == CType::Void) => body.size(index + 1),
            Some(scalar) if !target.is_const() => (scalar.bytes() as i64).typed(body.size_type),
            _ => continue,
        };
        body.when(pointer.differs(0), |body| match target.is_const() {
            true => body.check_readable(&pointer, length),
            false => body.scramble(&pointer, length),
        });
    }
    body.give_unknown();
}
