//! Makes the arguments of one call in the machine's memory.

use std::rc::Rc;

use heapwise_client::{Buffer, Content, Form, Kind, Operation, Passed, Role};
use heapwise_ir::{CType, Member, sign_extend};

use super::plan::{Argument, Label, Step};
use super::stage::Stage;
use super::world::{Binding, Origin, Slot, Standing, World};
use crate::concrete::{BlockRef, End, Filling, Machine, Value};

pub const TOKENS: u64 = 4096;
/// The elements of a buffer whose size the function takes on trust.
const PLENTY: u64 = 2048;
const MAX_ELEMENTS: i64 = 1 << 16;
/// The unknowns of a traced call are numbered by the place of their text or number, and then by byte.
pub const UNKNOWNS_PER_PLACE: usize = 1 << 20;

/// What a caller may put in the members of a struct of settings. Sizes are never zero or huge.
const INTEGER_SETTINGS: [i64; 4] = [1, 2, 3, 100];
const FLOAT_SETTINGS: [f64; 4] = [0.0, 0.75, 3.0, 1e30];

#[derive(Default)]
pub struct Arguments {
    pub values: Vec<Value>,
    pub passed: Vec<Passed>,
    pub settings: Vec<(usize, Member, Passed)>,
    /// The slots made for fresh structs and variables, by parameter.
    pub fresh: Vec<(usize, usize)>,
    /// The parameter that gets null.
    pub null: Option<usize>,
    pub has_empty_cell: bool,
    /// The objects that lend a string.
    pub lenders: Vec<usize>,
    /// How many blocks the client has got from `malloc` for them.
    pub allocations: u64,
}

pub struct Builder<'a, 'p, 'r> {
    pub machine: &'a mut Machine<'p, 'r>,
    pub world: &'a mut World,
    pub stage: &'a Stage<'p>,
    pub step: &'a Step,
    pub binding: &'a Binding,
}

impl<'a> Builder<'a, '_, '_> {
    fn operation(&self) -> &'a Operation {
        &self.stage.api.operations[self.step.operation]
    }

    pub fn build(mut self) -> Result<Arguments, End> {
        let mut arguments = Arguments::default();
        if let Some(size) = self.operation().result_in_memory {
            arguments.values.push(self.machine.provide(size, Filling::Withheld, false)?);
        }
        for index in 0..self.step.arguments.len() {
            let (value, passed) = self.argument(index, &mut arguments)?;
            arguments.values.push(value);
            arguments.passed.push(passed);
        }
        let input = self.content(self.step.arguments.len())?;
        self.machine.provide_file(None, input);
        Ok(arguments)
    }

    fn argument(&mut self, index: usize, all: &mut Arguments) -> Result<(Value, Passed), End> {
        let (operation, argument) = (self.operation(), &self.step.arguments[index]);
        Ok(match &operation.parameters[index].role {
            Role::Number(number) if operation.is_measure(index) => {
                let count = self.count(index);
                (Value::of(count), Passed::Number(sign_extend(count, number.bits)))
            }
            Role::Number(number) => {
                let value = self.machine.unknown(index * UNKNOWNS_PER_PLACE, argument.number as u64, number.bits);
                let shown = if number.is_signed { sign_extend(value.number, number.bits) } else { value.number as i64 };
                (value, Passed::Number(shown))
            }
            Role::Float => float(f64::from_bits(argument.number as u64), operation.parameter_type(index)),
            Role::Descriptor => (Value::of(0), Passed::Number(0)),
            _ if argument.is_null => {
                all.null = Some(index);
                (Value::HOSTS_NULL, Passed::Null)
            }
            Role::Object(kind) => self.object(index, *kind, all)?,
            Role::Cell(kind) => self.cell(index, *kind, all)?,
            Role::Buffer(buffer) => match self.lent_string(argument, buffer) {
                Some((lender, value, passed)) => {
                    all.lenders.push(lender);
                    (value, passed)
                }
                None => self.buffer(index, buffer, all)?,
            },
            Role::Token => {
                let token = argument.number.rem_euclid(TOKENS as i64) as u64;
                (self.machine.advanced(self.machine.pointer_to(self.world.tokens), token), Passed::Token(token))
            }
            Role::Path => {
                let (name, content) = (self.provide(index, 10, Filling::Zeros)?, self.content(index)?);
                self.write(name, b"/dev/fd/3", None);
                self.machine.provide_file(Some(name), content);
                (self.machine.pointer_to(name), Passed::Path(argument.bytes.clone()))
            }
            Role::Stream => {
                let content = self.content(index)?;
                (self.machine.open_stream(content)?, Passed::Stream(argument.bytes.clone()))
            }
            Role::Callback(behaviours) => {
                let behaviour = &behaviours[argument.number.unsigned_abs() as usize % behaviours.len()];
                (self.machine.address_of(self.stage.callbacks[behaviour]), Passed::Callback(behaviour.clone()))
            }
            Role::Hooks(kind, hooks) => {
                let block = self.provide(index, self.size_of(*kind), Filling::Zeros)?;
                for (member, behaviour) in hooks {
                    let function = self.machine.address_of(self.stage.callbacks[behaviour]);
                    self.put_member(block, member, function, self.machine.pointer_bytes());
                }
                (self.machine.pointer_to(block), Passed::Hooks)
            }
            Role::Unbuildable => return Err(End::Excluded),
        })
    }

    fn size_of(&self, kind: Kind) -> u64 {
        self.stage.api.object_type(kind).layout.as_ref().map_or(1, |layout| layout.size)
    }

    fn provide(&mut self, parameter: usize, size: u64, filling: Filling) -> Result<BlockRef, End> {
        let is_on_heap = self.operation().parameters[parameter].rules.is_on_heap;
        let block = self.machine.provide(size, filling, is_on_heap)?.block.ok_or(End::Inconclusive)?;
        // Whether the library took it or not, the client has its address.
        self.machine.forgive(block);
        self.world.provided.push((block, Origin { step: self.step.name, operation: self.step.operation, parameter }));
        Ok(block)
    }

    /// With the place of a text, its bytes are unknowns of a traced run.
    fn write(&mut self, block: BlockRef, bytes: &[u8], place: Option<usize>) {
        let mut values = Vec::with_capacity(bytes.len());
        for (offset, &byte) in bytes.iter().enumerate() {
            values.push(match place {
                Some(place) => self.machine.unknown(place * UNKNOWNS_PER_PLACE + offset, byte.into(), 8),
                None => Value::of(byte.into()),
            });
        }
        self.machine.put_bytes(block, &values);
    }

    /// Debug information may be wrong about where a member lies.
    fn put_member(&mut self, block: BlockRef, member: &Member, value: Value, length: u64) {
        if self.machine.block(block).read(member.offset, length).is_some() {
            self.machine.put(block, member.offset, value, length);
        }
    }

    /// A block with the content of a file.
    fn content(&mut self, place: usize) -> Result<BlockRef, End> {
        let bytes = self.step.text(place);
        let block = self.machine.provide(bytes.len() as u64, Filling::Zeros, false)?.block.ok_or(End::Inconclusive)?;
        self.write(block, bytes, Some(place));
        Ok(block)
    }

    /// The value of a measure: the length of the shortest text that it measures, else its own number.
    fn count(&self, measure: usize) -> u64 {
        let length = |(parameter, argument): (&heapwise_client::Parameter, &Argument)| match &parameter.role {
            Role::Buffer(buffer) if buffer.measure == Some(measure) && has_text(buffer, argument) => {
                Some(argument.bytes.len() as u64 / buffer.element_bytes)
            }
            _ => None,
        };
        let lengths = self.operation().parameters.iter().zip(&self.step.arguments).filter_map(length);
        let is_only_read = |parameter: &heapwise_client::Parameter| match &parameter.role {
            Role::Buffer(buffer) if buffer.measure == Some(measure) => {
                matches!(buffer.content, Content::Input | Content::Blank)
            }
            _ => true,
        };
        let least = i64::from(!self.operation().parameters.iter().all(is_only_read));
        lengths.min().unwrap_or(self.step.arguments[measure].number.clamp(least, MAX_ELEMENTS) as u64)
    }

    fn buffer(&mut self, index: usize, buffer: &Buffer, all: &mut Arguments) -> Result<(Value, Passed), End> {
        let argument = &self.step.arguments[index];
        let text: &[u8] = if has_text(buffer, argument) { &argument.bytes } else { &[] };
        let is_string = buffer.is_terminated && buffer.measure.is_none();
        // A traced string keeps its zeros, which the solver may turn into further characters.
        let end = text.iter().position(|&byte| byte == 0).filter(|_| is_string && !self.machine.is_traced());
        let text = &text[..end.unwrap_or(text.len())];
        let elements = match buffer.measure {
            Some(measure) => self.count(measure),
            None if is_string => text.len() as u64,
            None => (text.len() as u64 / buffer.element_bytes).max(1),
        };
        let text = &text[..text.len().min((elements * buffer.element_bytes) as usize)];
        let text = &text[..text.len() - text.len() % buffer.element_bytes as usize];
        let count = (elements + u64::from(buffer.is_terminated)).max(if buffer.is_roomy { PLENTY } else { 0 });
        let filling = if buffer.content == Content::Blank { Filling::Withheld } else { Filling::Zeros };
        let block = self.provide(index, count.saturating_mul(buffer.element_bytes), filling)?;
        self.write(block, text, Some(index));
        let is_on_heap = self.operation().parameters[index].rules.is_on_heap;
        all.allocations += u64::from(is_on_heap);
        let bytes = if text.len() == argument.bytes.len() { argument.bytes.clone() } else { Rc::from(text) };
        Ok((
            self.machine.pointer_to(block),
            Passed::Block { count, is_string: buffer.is_terminated && !buffer.is_roomy, bytes, is_on_heap },
        ))
    }

    /// A string that an object holds: one that the library lent, or that in a public member.
    fn lent_string(&self, argument: &Argument, buffer: &Buffer) -> Option<(usize, Value, Passed)> {
        let object = self.world.labelled(argument.object?).filter(|_| is_plain_string(buffer))?;
        let slot = &self.world.slots[object];
        let (value, passed) = match slot.kind {
            None => (slot.value, Passed::Handle(object)),
            Some(kind) => {
                let members = string_members(self.stage, kind);
                let (index, member) = members.get(argument.number.unsigned_abs() as usize % members.len().max(1))?;
                let (block, offset) = self.machine.target(slot.value)?;
                let value = self
                    .machine
                    .block(block)
                    .read(member.offset.checked_add_signed(offset)?, self.machine.pointer_bytes())?;
                (value, Passed::Member { object, member: *index })
            }
        };
        let (block, offset) = self.machine.target(value).filter(|(_, offset)| *offset >= 0)?;
        let mut bytes = (offset as u64..).map_while(|offset| self.machine.block(block).read(offset, 1)).take(256);
        let end = bytes.find(|byte| byte.number == 0 || byte.is_unknown() || byte.is_uninitialised())?;
        (!end.is_unknown() && !end.is_uninitialised()).then_some((object, value, passed))
    }

    fn fresh_slot(&mut self, index: usize, kind: Kind, form: Form, value: Value, all: &mut Arguments) -> usize {
        let label = Label { step: self.step.name, parameter: Some(index as u8) };
        self.world.slots.push(Slot::new(label, self.step.operation, Some(kind), form, value, Standing::Owned));
        all.fresh.push((index, self.world.slots.len() - 1));
        self.world.slots.len() - 1
    }

    fn object(&mut self, index: usize, kind: Kind, all: &mut Arguments) -> Result<(Value, Passed), End> {
        let object = match self.binding[index] {
            Some(object) => {
                self.configure(object, kind, self.step.arguments[index].number, all);
                object
            }
            None => {
                let is_on_heap = self.operation().parameters[index].rules.is_on_heap;
                let block = self.provide(index, self.size_of(kind), Filling::Withheld)?;
                all.allocations += u64::from(is_on_heap);
                let form = if is_on_heap { Form::HeapStruct } else { Form::Struct };
                self.fresh_slot(index, kind, form, self.machine.pointer_to(block), all)
            }
        };
        let slot = &self.world.slots[object];
        if slot.value.number == 0 {
            all.null = Some(index);
            return Ok((Value::HOSTS_NULL, Passed::Handle(object)));
        }
        Ok((slot.value, if slot.form == Form::Struct { Passed::AddressOf(object) } else { Passed::Handle(object) }))
    }

    /// Sets one number in the caller's struct of settings. `choice` 0 sets none.
    fn configure(&mut self, object: usize, kind: Kind, choice: i64, all: &mut Arguments) {
        let (ty, slot) = (self.stage.api.object_type(kind), &self.world.slots[object]);
        let (Some(layout), Some(block), true) =
            (&ty.layout, slot.value.block, ty.is_settings && slot.form == Form::Struct && choice > 0)
        else {
            return;
        };
        let numbers: Vec<&Member> = layout
            .members
            .iter()
            .filter(|member| {
                matches!(member.ty.plain(), CType::Integer { bytes: 2..=8, .. } | CType::Float { bytes: 4 | 8, .. })
            })
            .collect();
        let Some(&member) = numbers.get(choice as usize / INTEGER_SETTINGS.len() % numbers.len().max(1)) else {
            return;
        };
        let which = choice as usize % INTEGER_SETTINGS.len();
        let ((value, passed), length) = match *member.ty.plain() {
            CType::Float { bytes, .. } => (float(FLOAT_SETTINGS[which], &member.ty), bytes),
            CType::Integer { bytes, .. } => {
                ((Value::of(INTEGER_SETTINGS[which] as u64), Passed::Number(INTEGER_SETTINGS[which])), bytes)
            }
            _ => return,
        };
        self.put_member(block, member, value, length);
        all.settings.push((object, member.clone(), passed));
    }

    fn cell(&mut self, index: usize, kind: Kind, all: &mut Arguments) -> Result<(Value, Passed), End> {
        let object =
            self.binding[index].unwrap_or_else(|| self.fresh_slot(index, kind, Form::Pointer, Value::of(0), all));
        let is_withheld = self.binding[index].is_none() && !self.operation().parameters[index].rules.is_read;
        let (value, size) = (self.world.slots[object].value, self.machine.pointer_bytes());
        let cell = match self.world.slots[object].cell {
            Some(cell) => cell,
            None => self.machine.provide(size, Filling::Withheld, false)?.block.ok_or(End::Inconclusive)?,
        };
        if !is_withheld {
            self.machine.put(cell, 0, value, size);
            all.has_empty_cell |= value.number == 0;
        }
        self.world.slots[object].cell = Some(cell);
        Ok((self.machine.pointer_to(cell), Passed::AddressOf(object)))
    }
}

impl Slot {
    pub fn new(
        label: Label,
        operation: usize,
        kind: Option<Kind>,
        form: Form,
        value: Value,
        standing: Standing,
    ) -> Slot {
        let (reach, views) = Default::default();
        Slot {
            label,
            operation,
            kind,
            form,
            value,
            cell: None,
            standing,
            is_anchor: false,
            reach,
            dangles: false,
            views,
            began_empty: false,
            is_spent: false,
            is_positioned: false,
        }
    }
}

fn float(number: f64, ty: &CType) -> (Value, Passed) {
    let is_single = matches!(ty.plain(), CType::Float { bytes: 4, .. });
    (Value::of(if is_single { (number as f32).to_bits().into() } else { number.to_bits() }), Passed::Float(number))
}

/// Whether the argument's bytes are the buffer's content. A mutable one without any is there to be written.
fn has_text(buffer: &Buffer, argument: &Argument) -> bool {
    !argument.is_null
        && (buffer.content == Content::Input || (buffer.content == Content::Mutable && !argument.bytes.is_empty()))
}

pub fn is_plain_string(buffer: &Buffer) -> bool {
    buffer.content == Content::Input && buffer.is_terminated && buffer.measure.is_none() && !buffer.is_roomy
}

/// The members of type `char *` that a header shows, with their indices.
pub fn string_members<'a>(stage: &'a Stage, kind: Kind) -> Vec<(usize, &'a Member)> {
    let layout = stage.api.object_type(kind).layout.iter().filter(|layout| layout.is_in_header);
    layout
        .flat_map(|layout| layout.members.iter().enumerate())
        .filter(|(_, member)| is_string_type(&member.ty))
        .collect()
}

pub fn is_string_type(ty: &CType) -> bool {
    matches!(ty.target().map(CType::plain), Some(CType::Integer { name, .. }) if name == "char")
}
