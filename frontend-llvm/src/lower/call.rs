//! Calls. A function without a body stays one: the engine gives library functions their models by name.

use heapwise_ir::{Command, Expr};

use super::Lowered;
use super::body::Body;
use crate::llvm::{Kind, Shape, Value};

impl<'m> Body<'_, 'm> {
    pub fn call(&mut self, call: Value<'m>) -> Lowered<Vec<Expr>> {
        if let Some(name) = call.intrinsic() {
            return self.intrinsic(call, name);
        }
        if call.callee().kind() == Kind::Assembly {
            return self.assembly(call);
        }
        let callee = self.scalar(call.callee())?;
        let fixed = self.fixed_parameters(call);
        let (mut arguments, mut extra) = (Vec::new(), Vec::new());
        for (index, argument) in call.arguments().into_iter().enumerate() {
            match index < fixed {
                true => arguments.extend(self.value(argument)?),
                false => self.push_extra_argument(&mut extra, argument, call.by_value_type(index))?,
            }
        }
        arguments.append(&mut extra);
        let results = self.temporaries(call.ty())?;
        let parts = self.read_all(&results);
        self.emit(Command::Call { results, callee, arguments });
        Ok(parts)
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
