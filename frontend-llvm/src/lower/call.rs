//! Calls. A function without a body stays one: the engine gives library functions their models by name.

use heapwise_ir::{Command, Expr};

use super::Lowered;
use super::body::Body;
use super::member_arrays::Use;
use crate::llvm::{Kind, Shape, Value};

impl<'m> Body<'_, 'm> {
    pub fn call(&mut self, call: Value<'m>) -> Lowered<Vec<Expr>> {
        if let Some(name) = call.intrinsic() {
            return self.intrinsic(call, name);
        }
        if call.callee().kind() == Kind::Assembly {
            return self.assembly(call);
        }
        let (callee, fixed) = (self.callee(call.callee())?, self.fixed_parameters(call));
        let is_imported = call.callee().kind() == Kind::Function
            && self.shared.resolution.resolve(call.callee()).entry_block().is_none();
        let mut arguments = Vec::new();
        for (index, argument) in call.arguments().into_iter().enumerate().take(fixed) {
            if let Some(ty) = call.by_value_type(index) {
                // The caller makes the copy, whatever the callee does with it.
                let (address, length) =
                    (self.scalar(argument)?, self.shared.pointer.constant(self.shared.size_of(ty)?));
                self.check_member_arrays(argument, &length, Use::Access)?;
                self.emit(Command::CheckReadable { address, length });
            }
            arguments.extend(self.argument(argument, is_imported)?);
        }
        if fixed != usize::MAX {
            arguments.extend(self.extra_arguments(call, fixed, is_imported)?);
        }
        let results = self.temporaries(call.ty())?;
        let parts = self.read_all(&results);
        self.emit(Command::Call { results, callee, arguments });
        Ok(parts)
    }

    pub fn argument(&mut self, argument: Value<'m>, is_imported: bool) -> Lowered<Vec<Expr>> {
        self.marked_value(argument, if is_imported { Use::LibraryCall } else { Use::Copy })
    }

    /// A call without a prototype looks variadic, so the callee's own type counts where it is known.
    fn fixed_parameters(&self, call: Value<'m>) -> usize {
        let callee = Some(call.callee()).filter(|callee| callee.kind() == Kind::Function);
        let ty = callee.map_or(call.called_type(), |callee| self.shared.resolution.resolve(callee).content_type());
        match ty.shape() {
            Shape::Function { fixed_parameters, is_variadic: true, .. } => fixed_parameters,
            _ => usize::MAX,
        }
    }
}
