//! Annotations that assume or check a structure, where the shape domain knows its definition.

use heapwise_definitions::{Direction, Slot};
use heapwise_domains::combined::Instance;
use heapwise_domains::interface::ShapeDomain;
use heapwise_domains::memory::Memory;
use heapwise_ir::FunctionId;

use super::calls::Call;
use super::{Interpreter, Product, States};
use crate::precision::Level;

impl<S: ShapeDomain> Interpreter<'_, S> {
    /// `(callee, arguments.. → results..)`. `None` if the function's code has to be run.
    pub(super) fn call_instance(&mut self, call: Call, callee: FunctionId, state: &Product<S>) -> Option<States<S>> {
        let (procedure, lowered) = self.setting.task.procedure(callee)?;
        // A walk has to see blocks.
        if self.tuning.level.has(Level::GENERATED_CODE) || self.walk.is_some() {
            return None;
        }
        let mut state = state.clone();
        let mut given = state.pop_all(call.arguments.len()).into_iter();
        state.pop();
        let mut arguments = procedure.given.iter().map(|&is_given| if is_given { given.next() } else { None });
        let root = arguments.next()?;
        let mut instance = Instance { definition: lowered.definition.clone(), pointers: vec![], integers: vec![] };
        for (slot, argument) in lowered.slots.iter().zip(arguments) {
            match *slot {
                Slot::Pointer(name) => instance.pointers.push((name, argument)),
                Slot::Integer(name) => {
                    let number = argument.map(|value| state.read(value, 64, true, self.context));
                    instance.integers.push((name, number.map(|number| state.value_of(number))));
                }
            }
        }
        let states = match (procedure.direction, root) {
            (Direction::Produce, None) => vec![state.produce(&instance)?],
            (Direction::Consume, Some(root)) => state.consume(root, &instance, self.context)?,
            _ => return None,
        };
        let with_results = |mut state: Product<S>| {
            let mut pointers = state.pop_all(procedure.given.len()).into_iter();
            let mut integers = pointers.clone().skip(1 + instance.pointers.len());
            let is_pointer =
                [true].into_iter().chain(lowered.slots.iter().map(|slot| matches!(slot, Slot::Pointer(_))));
            for (is_pointer, is_given) in is_pointer.zip(&procedure.given) {
                let value = if is_pointer { pointers.next() } else { integers.next() };
                value.into_iter().filter(|_| !is_given).for_each(|value| state.push(value));
            }
            Memory(state)
        };
        Some(states.into_iter().map(with_results).collect())
    }
}
