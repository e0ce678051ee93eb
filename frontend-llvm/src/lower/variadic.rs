//! Variadic functions. All extra arguments lie in one block, where clang's inline `va_arg` finds them.
//!
//! On x86-64, integers and floating-point numbers travel in different registers, so reading one as the other does not
//! give the next argument. The block therefore starts with a header for `va_start`, as `Function::extra_arguments`
//! describes, and keeps the two classes apart. Reading more of a class than was passed runs off the end of the block.

use heapwise_ir::{Command, Expr, FloatOp, Scalar};

use super::body::Body;
use super::layout::words;
use super::wide::regroup;
use super::{Lowered, unsupported};
use crate::expr::{WORD, Width, offset};
use crate::llvm::{Shape, Type, Value};

const GENERAL_REGISTERS: u64 = 6;
const VECTOR_REGISTERS: u64 = 8;
const SLOT: u64 = 8;
const HEADER_SLOTS: u64 = 4;
const STACK_ALIGNMENT: u64 = 16;
const INT: Width = Width(32);

/// Where x86-64 passes an argument if it has a register left.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    /// In this many registers.
    General(u64),
    Vector,
    Memory,
}

/// How many registers of each class are taken.
#[derive(Clone, Copy, Default)]
struct Registers {
    general: u64,
    vector: u64,
}

impl Registers {
    /// Where an argument goes.
    fn take(&mut self, class: Class) -> Class {
        match class {
            Class::General(count) if self.general + count <= GENERAL_REGISTERS => self.general += count,
            Class::Vector if self.vector < VECTOR_REGISTERS => self.vector += 1,
            _ => return Class::Memory,
        }
        class
    }
}

enum Convention {
    /// x86-64: `{ gp_offset, fp_offset, overflow_arg_area, reg_save_area }`.
    SystemV,
    /// i386, and 32-bit Arm and RISC-V: `va_list` is a pointer to the next argument.
    Pointer,
}

impl<'m> Body<'_, 'm> {
    fn convention(&self) -> Lowered<Convention> {
        let target = self.shared.module.target();
        let is_windows = ["windows", "mingw", "cygwin", "uefi"].iter().any(|system| target.contains(system));
        match (target.split('-').next(), self.shared.pointer.0) {
            (Some("x86_64"), 64) if !is_windows => Ok(Convention::SystemV),
            (Some("i386" | "i486" | "i586" | "i686"), 32) => Ok(Convention::Pointer),
            _ if self.pairs_registers() => Ok(Convention::Pointer),
            _ => unsupported("`va_list` on a target other than x86-64 System V, i386, and 32-bit Arm and RISC-V"),
        }
    }

    /// Whether the target has 32-bit pointers, and starts an argument of 64 bits at an even word.
    fn pairs_registers(&self) -> bool {
        let target = self.shared.module.target();
        let is_known = ["arm", "thumb", "riscv32"].iter().any(|processor| target.starts_with(processor));
        is_known && self.shared.pointer.0 == 32 && !target.contains("apple")
    }

    /// The arguments of a call from the `fixed`th on.
    pub fn extra_arguments(&mut self, call: Value<'m>, fixed: usize, is_imported: bool) -> Lowered<Vec<Expr>> {
        if !is_imported && self.shared.pointer == WORD {
            return self.arguments_by_class(call, fixed);
        }
        let mut extra = vec![];
        for (index, argument) in call.arguments().into_iter().enumerate().skip(fixed) {
            let ty = call.by_value_type(index).unwrap_or(argument.ty());
            if !is_imported && self.pairs_registers() && self.shared.module.alignment_of(ty) >= Some(8) {
                let used: u64 = extra.iter().map(|part: &Expr| part.scalar(32).slot_bytes(32)).sum();
                extra.extend((!used.is_multiple_of(8)).then(|| INT.constant(0)));
            }
            match (argument.ty().shape(), call.by_value_type(index)) {
                (Shape::Float { bits }, _) if is_imported => extra.extend(self.marked_as_float(argument, bits)?),
                (Shape::Pointer { .. }, None) => extra.extend(self.argument(argument, is_imported)?),
                (_, by_value) => self.push_on_stack(&mut extra, argument, by_value)?,
            }
        }
        Ok(extra)
    }

    /// A model gets its arguments one by one, and tells the floating-point ones by their conversion.
    fn marked_as_float(&mut self, argument: Value<'m>, bits: u32) -> Lowered<Vec<Expr>> {
        let words = self.value(argument)?;
        let mark = |word: Expr| {
            let to = self.shared.width_of(&word).0;
            Expr::Float { op: FloatOp::Resize, operands: vec![word], from: bits as u8, to }
        };
        Ok(words.into_iter().map(mark).collect())
    }

    fn class_of(&self, call: Value<'m>, index: usize, ty: Type<'m>) -> Class {
        match ty.shape() {
            _ if call.by_value_type(index).is_some() => Class::Memory,
            Shape::Pointer { .. } => Class::General(1),
            Shape::Int { bits: bits @ ..=128 } => Class::General(bits.div_ceil(64).into()),
            Shape::Float { bits: 80 } => Class::Memory,
            Shape::Float { .. } | Shape::Vector { .. } if self.shared.module.size_of(ty) <= Some(16) => Class::Vector,
            _ => Class::Memory,
        }
    }

    /// The header, the general registers, the vector registers and the stack.
    fn arguments_by_class(&mut self, call: Value<'m>, fixed: usize) -> Lowered<Vec<Expr>> {
        let (arguments, mut taken) = (call.arguments(), Registers::default());
        let mut classes = vec![];
        let mut named = taken;
        for (index, argument) in arguments.iter().enumerate() {
            classes.push(taken.take(self.class_of(call, index, argument.ty())));
            if index < fixed {
                named = taken;
            }
        }
        // Integers alone can all lie on the stack, where one pointer finds them.
        let uses_registers = taken.vector > named.vector;
        let unused = |slots: u64| vec![Expr::Undefined(Scalar::int(64)); slots as usize];
        let (mut general, mut vector, mut stack) = (vec![], unused(2 * named.vector), vec![]);
        for (index, (argument, class)) in arguments.into_iter().zip(classes).enumerate().skip(fixed) {
            self.note_kept_pointer(argument)?;
            match class {
                Class::General(_) if uses_registers => general.extend(self.value(argument)?),
                Class::Vector => {
                    self.push_on_stack(&mut vector, argument, None)?;
                    vector.extend(unused(vector.len() as u64 % 2));
                }
                _ => self.push_on_stack(&mut stack, argument, call.by_value_type(index))?,
            }
        }

        let vector_offset = SLOT * (GENERAL_REGISTERS + 2 * named.vector);
        let mut registers = vec![];
        // Where the registers that are read from `GENERAL_REGISTERS * SLOT` on would start.
        let mut first_vector = (HEADER_SLOTS + stack.len() as u64).wrapping_sub(2 * named.vector);
        let general_offset = SLOT * (GENERAL_REGISTERS - general.len() as u64);
        if uses_registers {
            registers = [unused(general.len() as u64 % 2), general].concat();
            first_vector = HEADER_SLOTS + registers.len() as u64;
            let spare = if stack.is_empty() { 0 } else { 2 * (VECTOR_REGISTERS - taken.vector) };
            registers.extend([vector, unused(spare)].concat());
        }
        let register_area = first_vector.wrapping_sub(GENERAL_REGISTERS).wrapping_mul(SLOT);
        let stack_area = SLOT * (HEADER_SLOTS + registers.len() as u64);
        let header = [general_offset, vector_offset, stack_area, register_area].map(|number| WORD.constant(number));
        Ok([header.to_vec(), registers, stack].concat())
    }

    /// Appends the scalars that put this argument in the block as the target would put it on the stack.
    fn push_on_stack(&mut self, extra: &mut Vec<Expr>, argument: Value<'m>, by_value: Option<Type<'m>>) -> Lowered<()> {
        let pointer = self.shared.pointer;
        let ty = by_value.unwrap_or(argument.ty());
        if pointer.0 == 64 && self.shared.module.alignment_of(ty) >= Some(16) {
            let used: u64 = extra.iter().map(|part| part.scalar(pointer.0).slot_bytes(pointer.0)).sum();
            extra.extend((!used.is_multiple_of(16)).then(|| pointer.constant(0)));
        }
        if let Some(ty) = by_value {
            self.shared.parts(ty)?;
            let (address, size, step) = (self.scalar(argument)?, self.shared.size_of(ty)?, u64::from(pointer.0 / 8));
            for offset in (0..size).step_by(step as usize) {
                extra.push(self.fetch(&address, offset, Scalar::int((size - offset).min(step) as u8 * 8)));
            }
        } else if let Shape::Vector { count, .. } = ty.shape() {
            let (lanes, values) = (self.shared.parts(ty)?, self.value(argument)?);
            let packed: Vec<_> = words(self.shared.bits_of(ty) * count as u32).collect();
            extra.extend(regroup(&lanes, &values, &packed));
        } else {
            extra.extend(self.value(argument)?);
        }
        Ok(())
    }

    pub fn start_variadic(&mut self, list: &Expr) -> Lowered<()> {
        let Some(extra) = self.function.extra_arguments else {
            return unsupported("`va_start` in a function without extra arguments");
        };
        // `va_arg` rounds its pointer up for a wide type.
        self.align(self.read(extra), STACK_ALIGNMENT);
        match self.convention()? {
            Convention::Pointer => self.put(list, 0, self.read(extra)),
            Convention::SystemV => {
                let extra = self.read(extra);
                let [general, vector, stack_area, register_area] =
                    [0, 1, 2, 3].map(|slot| self.fetch(&extra, slot * SLOT, Scalar::int(64)));
                self.put(list, 0, WORD.resize(general, INT, false));
                self.put(list, 4, WORD.resize(vector, INT, false));
                self.put(list, 8, offset(extra.clone(), stack_area));
                self.put(list, 16, offset(extra, register_area));
            }
        }
        Ok(())
    }

    pub fn copy_variadic(&mut self, destination: Expr, source: Expr) -> Lowered<()> {
        let length = self.shared.pointer.constant(match self.convention()? {
            Convention::Pointer => 4,
            Convention::SystemV => 24,
        });
        self.emit(Command::Copy { destination, source, length });
        Ok(())
    }
}
