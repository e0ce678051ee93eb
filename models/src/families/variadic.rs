//! Reads variadic arguments as `va_arg` does. With 64-bit pointers, floating-point ones are a sequence of their own.

use heapwise_ir::{AllocKind, Scalar};

use crate::body::Body;
use crate::value::{INT, Operand, Value};

/// Where the general and the vector registers end in x86-64's register save area.
const GENERAL_END: i64 = 48;
const VECTOR_END: i64 = 176;
const DOUBLE: Scalar = Scalar::int(64);

/// The variables of a `va_list`.
pub struct Arguments {
    stack: Value,
    registers: Option<Registers>,
    /// Whether floating-point arguments have been left out, since no model reads them.
    lacks_floats: bool,
    /// The caller's list, which is left where the reading stops.
    list: Option<Value>,
}

struct Registers {
    area: Value,
    general: Value,
    vector: Value,
}

impl Arguments {
    /// The `va_list` that is argument `index`.
    pub fn of_list(body: &mut Body, index: usize) -> Arguments {
        let (list, pointer) = (body.pointer(index), body.pointer_type);
        if body.size_type.bits == 32 {
            return Arguments::on_stack(body, &list, false);
        }
        let (general, vector) = (body.load(&list, INT), body.load(&list.at(4), INT));
        let (stack, area) = (body.load(&list.at(8), pointer), body.load(&list.at(16), pointer));
        Arguments { stack, registers: Some(Registers { area, general, vector }), lacks_floats: false, list: Some(list) }
    }

    /// The arguments from `first` on.
    pub fn of_call(body: &mut Body, first: usize) -> Arguments {
        let has_classes = body.size_type.bits == 64;
        if body.call.is_direct {
            let mut arguments = body.arguments_from(first);
            arguments.retain(|(_, is_float)| !(has_classes && *is_float));
            let block = spill(body, arguments.iter().map(|(value, _)| value));
            return Arguments::on_stack(body, &block, has_classes);
        }
        let block = body.extra_arguments(first);
        if !has_classes {
            return Arguments::on_stack(body, &block, false);
        }
        let [general, vector] = [0, 8].map(|offset| body.load(&block.at(offset), INT));
        let [stack, area] = [16, 24].map(|offset| {
            let distance = body.load(&block.at(offset), body.size_type);
            body.local(body.pointer_type, block.at(distance))
        });
        Arguments { stack, registers: Some(Registers { area, general, vector }), lacks_floats: false, list: None }
    }

    fn on_stack(body: &mut Body, first: &Value, lacks_floats: bool) -> Arguments {
        Arguments { stack: body.local(body.pointer_type, first), registers: None, lacks_floats, list: None }
    }

    /// An integer or a pointer.
    pub fn take(&self, body: &mut Body, scalar: Scalar) -> Value {
        let place = self.registers.as_ref().map(|registers| (registers, &registers.general, GENERAL_END, 8));
        self.next(body, scalar, place)
    }

    pub fn skip_double(&self, body: &mut Body) {
        if !self.lacks_floats {
            self.next(
                body,
                DOUBLE,
                self.registers.as_ref().map(|registers| (registers, &registers.vector, VECTOR_END, 16)),
            );
        }
    }

    /// With registers come the offset of the next one of the class, its end, and the size of one.
    fn next(&self, body: &mut Body, scalar: Scalar, place: Option<(&Registers, &Value, i64, i64)>) -> Value {
        let (value, position) = (body.temporary(scalar), body.call.position);
        let from_stack = |body: &mut Body| {
            body.set(&value, self.stack.dereferenced(scalar, position));
            body.set(&self.stack, self.stack.at(scalar.slot_bytes(body.size_type.bits) as i64));
        };
        match place {
            None => from_stack(body),
            Some((registers, offset, end, size)) => body.either(
                offset.below(end),
                |body| {
                    body.set(&value, registers.area.at(offset).dereferenced(scalar, position));
                    body.set(offset, offset.plus(size));
                },
                from_stack,
            ),
        }
        value
    }

    /// A function that is given a `va_list` uses it up (C17 7.16).
    pub fn finish(self, body: &mut Body) {
        if let Some((list, registers)) = self.list.zip(self.registers) {
            body.store(&list, INT, registers.general);
            body.store(&list.at(4), INT, registers.vector);
            body.store(&list.at(8), body.pointer_type, self.stack);
        }
    }
}

fn spill<'a>(body: &mut Body, arguments: impl Iterator<Item = &'a Value> + Clone) -> Value {
    let bits = body.size_type.bits;
    let slot = |argument: &Value| argument.scalar.slot_bytes(bits) as i64;
    let block =
        body.allocate(arguments.clone().map(slot).sum::<i64>().typed(body.size_type), AllocKind::Stack { ty: None });
    let mut offset = 0;
    for argument in arguments {
        body.store(&block.at(offset), argument.scalar, argument);
        offset += slot(argument);
    }
    block
}
