//! Variadic functions. All extra arguments lie in one block, where clang's inline `va_arg` finds them: it is
//! told that the registers are used up.

use heapwise_ir::{Command, Expr, Scalar};

use super::body::Body;
use super::layout::words;
use super::wide::regroup;
use super::{Lowered, unsupported};
use crate::expr::Width;
use crate::llvm::{Shape, Type, Value};

enum Convention {
    /// x86-64: `{ gp_offset, fp_offset, overflow_arg_area, reg_save_area }`.
    SystemV,
    /// i386: `va_list` is a pointer to the next argument.
    Pointer,
}

impl<'m> Body<'_, 'm> {
    fn convention(&self) -> Lowered<Convention> {
        let target = self.shared.module.target();
        let is_windows = ["windows", "mingw", "cygwin", "uefi"].iter().any(|system| target.contains(system));
        match (target.split('-').next(), self.shared.pointer.0) {
            (Some("x86_64"), 64) if !is_windows => Ok(Convention::SystemV),
            (Some("i386" | "i486" | "i586" | "i686"), 32) => Ok(Convention::Pointer),
            _ => unsupported("`va_list` on a target other than x86-64 System V and i386"),
        }
    }

    /// Appends the scalars that put this argument in the block as the target would put it on the stack.
    pub fn push_extra_argument(
        &mut self,
        extra: &mut Vec<Expr>,
        argument: Value<'m>,
        by_value: Option<Type<'m>>,
    ) -> Lowered<()> {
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
        const GENERAL_REGISTERS_END: u64 = 48;
        const VECTOR_REGISTERS_END: u64 = 304;
        let Some(extra) = self.function.extra_arguments else {
            return unsupported("`va_start` in a function without extra arguments");
        };
        match self.convention()? {
            Convention::Pointer => self.put(list, 0, self.read(extra)),
            Convention::SystemV => {
                self.put(list, 0, Width(32).constant(GENERAL_REGISTERS_END));
                self.put(list, 4, Width(32).constant(VECTOR_REGISTERS_END));
                self.put(list, 8, self.read(extra));
                self.put(list, 16, Expr::Const { value: 0, scalar: self.shared.pointer_scalar() });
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
