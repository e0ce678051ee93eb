//! Operations on machine integers, and on the pointers that pass for them.

use heapwise_ir::{BinaryOp, CastOp, Comparison, Kind, Position, Scalar, TypeId, sign_extend};

use super::Operation;
use crate::combined::{Combined, Step, each};
use crate::interface::{ShapeDomain, ShapeState};
use crate::numeric::{Constraint, Interval, Linear, Node, Numeric, machine};
use crate::shape::ghost::Ghost;
use crate::shape::{Context, Storage, Target, Value, divided, gcd};

/// The one value that stands for a constant: the signed one, but 1 for truth.
pub fn canonical(value: u64, bits: u8) -> Value {
    Value::constant(if bits == 1 { (value & 1) as i64 } else { sign_extend(value, bits) })
}

impl<S: ShapeDomain, N: Numeric> Combined<S, N, S::State> {
    /// Any value of a type. A pointer gets no bounds, which would only slow the numeric domain down.
    pub fn arbitrary(&mut self, scalar: Scalar, signed: bool) -> Value {
        if scalar.is_pointer {
            return self.graph.new_node().into();
        }
        let linear = self.with_machine(|machine| machine.arbitrary(scalar.bits, signed && scalar.bits > 1));
        self.value_of(linear)
    }

    /// The value as a number. An address becomes an unknown one.
    pub(super) fn number(&mut self, value: Value, bits: u8, context: &Context) -> Linear {
        let value = self.without_handle(value, bits, context);
        if self.graph.target(value) == Target::Number {
            return value.linear();
        }
        context.lose_track_of_pointer();
        self.arbitrary(Scalar::int(bits), false).linear()
    }

    /// The mathematical value of a machine integer.
    pub fn read(&mut self, value: Value, bits: u8, signed: bool, context: &Context) -> Linear {
        let linear = self.number(value, bits, context);
        self.with_machine(|machine| machine.read(&linear, bits, signed))
    }

    /// `(left, right → result)`
    pub fn binary(self, op: BinaryOp, bits: u8, overflow: Option<Position>, step: &mut Step, out: &mut Vec<Self>) {
        let is_shift = matches!(op, BinaryOp::Add | BinaryOp::Sub) && self.operand(0).as_constant().is_some();
        let mut states = if is_shift { vec![self] } else { self.unfold_all(2, step.context) };
        if op.is_division() {
            states = each(states, |state, out| state.check_divisor(bits, step, out));
        }
        for mut state in states {
            let [right, left] = [state.pop(), state.pop()].map(|value| state.without_handle(value, bits, step.context));
            // As a signed number an address can overflow like any other.
            let may_keep_address = overflow.is_none() || !step.checks_overflow;
            let result = may_keep_address.then(|| state.on_pointers(op, left, right, bits, step.context)).flatten();
            if let Some(result) = result.or_else(|| state.on_numbers(op, left, right, bits, overflow, step)) {
                state.push(result);
                out.push(state);
            }
        }
    }

    fn check_divisor(mut self, bits: u8, step: &mut Step, out: &mut Vec<Self>) {
        let divisor = self.operand(0);
        self.push(divisor);
        self.push(Value::NULL);
        let mut zero = vec![];
        self.clone().guard(Comparison::Equal, bits, step.context, &mut zero);
        if !zero.is_empty() {
            step.alarm(Kind::DivisionByZero, Position::default());
        }
        self.guard(Comparison::NotEqual, bits, step.context, out);
    }

    /// `None` if every execution overflows.
    fn on_numbers(
        &mut self,
        op: BinaryOp,
        left: Value,
        right: Value,
        bits: u8,
        overflow: Option<Position>,
        step: &mut Step,
    ) -> Option<Value> {
        let operation = Operation::Binary(op, [left, right], bits);
        let (left, right) = (self.number(left, bits, step.context), self.number(right, bits, step.context));
        if let Some(position) = overflow.filter(|_| step.checks_overflow || op.is_division())
            && self.with_machine(|machine| machine.may_overflow(op, &left, &right, bits))
        {
            let statement = step.position;
            step.position = if position.is_known() { position } else { statement };
            step.alarm(Kind::SignedOverflow, Position::default());
            step.position = statement;
            self.with_machine(|machine| machine.assume_no_overflow(op, &left, &right, bits));
        }
        if let Some(result) = self.recall(operation) {
            return Some(result).filter(|_| !self.numeric.is_bottom());
        }
        let next = self.graph.node_bound();
        let result = self.with_machine(|machine| machine.binary(op, &left, &right, bits));
        let result = (!self.numeric.is_bottom()).then(|| self.value_of(result))?;
        if self.graph.node_bound() > next {
            self.remember(operation, result);
        }
        Some(result)
    }

    /// The operations that keep an address or undo one: offsets, distances and tag bits.
    fn on_pointers(&mut self, op: BinaryOp, left: Value, right: Value, bits: u8, context: &Context) -> Option<Value> {
        let is_address = |value| self.graph.target(value) != Target::Number;
        match (op, is_address(left), is_address(right)) {
            (_, false, false) => None,
            _ if bits != context.pointer_bits && !matches!(op, BinaryOp::Sub) => None,
            (BinaryOp::Add, true, false) => Some(self.displace(left, right.linear(), context)),
            (BinaryOp::Sub, true, false) if bits == context.pointer_bits => {
                Some(self.displace(left, -right.linear(), context))
            }
            (BinaryOp::Sub, true, true) if left.node == right.node => {
                Some(self.value_of(left.displacement() - right.displacement()))
            }
            (BinaryOp::Add | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, false, true) => {
                self.on_pointers(op, right, left, bits, context)
            }
            (_, true, false) => {
                let (base, operand) = (left.fixed_node()?, sign_extend(self.constant(right)? as u64, bits));
                let low_bits = self.alignment(base, context) - 1;
                let is_tag = |mask: i64| mask & !low_bits == 0;
                match op {
                    BinaryOp::And if is_tag(operand) => Some(Value::constant(left.offset & operand)),
                    BinaryOp::And if is_tag(!operand) => Some(Value::at(base, left.offset & operand)),
                    BinaryOp::And if operand < 0 && operand.wrapping_neg().count_ones() == 1 && operand >= -4096 => {
                        // Rounding down to more than the block's alignment goes back by some multiple of that.
                        let steps = self.number_in(Interval::new((operand / (low_bits + 1) + 1).into(), 0));
                        Some(Value {
                            node: Some(base),
                            index: Some((steps.node?, low_bits as i32 + 1)),
                            offset: left.offset & !low_bits,
                        })
                    }
                    BinaryOp::Or if is_tag(operand) => Some(Value::at(base, left.offset | operand)),
                    BinaryOp::Xor if is_tag(operand) => Some(Value::at(base, left.offset ^ operand)),
                    BinaryOp::UnsignedRem if operand.count_ones() == 1 && is_tag(operand.wrapping_sub(1)) => {
                        Some(Value::constant(left.offset & (operand - 1)))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// What the address of a block is a multiple of. A pointer, or a record that has some, is aligned like one.
    fn alignment(&self, base: Node, context: &Context) -> i64 {
        let word = i64::from(context.pointer_bits / 8);
        let Some(block) = context.block(&self.graph, base) else { return 1 };
        if let Some(stated @ 1..) = block.ghost(Ghost::Alignment).and_then(|bytes| self.constant(bytes)) {
            return if block.storage == Storage::Heap { stated.max(2 * word) } else { stated };
        }
        let mut pointers = block.cells.iter().filter(|cell| cell.is_pointer).peekable();
        match block.storage {
            Storage::Heap => 2 * word,
            _ if (block.record.is_some() || block.size == Value::constant(word))
                && pointers.peek().is_some()
                && pointers.all(|cell| cell.offset % word == 0) =>
            {
                word
            }
            _ => 1,
        }
    }

    /// The address `distance` bytes past `address`.
    fn displace(&mut self, address: Value, distance: Linear, context: &Context) -> Value {
        let is_address = self.graph.target(address) != Target::Number;
        let sum = if is_address { address.displacement() } else { address.linear() } + distance;
        let offset = sign_extend(sum.constant() as u64, context.pointer_bits);
        let variable = sum.clone() - sum.constant();
        // Keeping the stride out of the node lets the elements of an array be counted.
        let stride = variable.terms().iter().fold(0, |stride, term| gcd(stride, term.1));
        let displacement = match i32::try_from(stride) {
            Ok(scale @ 2..) if variable.terms().len() > 1 => {
                let index = self.value_of(divided(&variable, stride));
                Value { node: None, index: index.node.map(|index| (index, scale)), offset }
            }
            _ => self.value_of(variable).plus(offset),
        };
        address.node.filter(|_| is_address).map_or(displacement, |base| Value::displaced(base, displacement))
    }

    /// `(base, bytes → address)`
    pub fn offset(self, context: &Context, out: &mut Vec<Self>) {
        let states = if self.operand(0).as_constant().is_some() { vec![self] } else { self.unfold_all(2, context) };
        for mut state in states {
            let (bytes, base) = (state.pop(), state.pop());
            // `(char *)0 + address` is how some programs turn a number back into a pointer.
            let is_swapped = state.graph.target(base) == Target::Number && state.graph.target(bytes) != Target::Number;
            let (base, bytes) = if is_swapped { (bytes, base) } else { (base, bytes) };
            let distance = state.number(bytes, context.pointer_bits, context);
            let address = state.displace(base, distance, context);
            state.push(address);
            out.push(state);
        }
    }

    /// `(base → &base->field)`. The block learns what it is being used as.
    pub fn field(&mut self, record: TypeId, offset: u64, context: &Context) {
        let base = self.pop();
        self.push(base.plus(offset as i64));
        let size_of = |record: TypeId| context.record_sizes.get(record.index()).copied().unwrap_or(0);
        let Some(node) = base.fixed_node().filter(|_| base.offset == 0) else { return };
        let is_news = self.graph.block(node).is_some_and(|block| {
            block.is_live
                && block.record.is_none_or(|known| size_of(known) < size_of(record))
                && block.size.as_constant().is_none_or(|size| size as u64 >= size_of(record))
        });
        if is_news && let Some(block) = self.graph.block_mut(node) {
            block.record = Some(record);
        }
    }

    /// `(operand → result)`
    pub fn cast(self, op: CastOp, from: u8, to: u8, context: &Context, out: &mut Vec<Self>) {
        let keeps_address = op != CastOp::SignExtend && from.min(to) >= context.pointer_bits;
        for mut state in self.unfold(0, context) {
            let value = state.pop();
            let value = state.without_handle(value, from, context);
            let is_extended =
                op != CastOp::Truncate && value.as_constant().is_none() && state.graph.target(value) == Target::Number;
            if let Some(cases) = is_extended
                .then(|| machine::windows(&state.numeric, &value.linear(), from, op == CastOp::SignExtend))
                .flatten()
            {
                // With a case for each way that it wraps, what a guard learns of the result holds of the operand too.
                for (mut case, (numeric, extended)) in std::iter::repeat_n(state, cases.len()).zip(cases) {
                    case.numeric = numeric;
                    let extended = case.value_of(extended);
                    case.push(extended);
                    out.push(case);
                }
                continue;
            }
            let result = match value.as_constant() {
                Some(constant) => canonical(op.apply(constant as u64, from, to), to),
                None if state.graph.target(value) != Target::Number && keeps_address => value,
                None => {
                    let linear = match op {
                        CastOp::Truncate => state.number(value, to, context),
                        _ => state.read(value, from, op == CastOp::SignExtend, context),
                    };
                    state.value_of(linear)
                }
            };
            state.push(result);
            out.push(state);
        }
    }

    /// A new number between two others. `None` if there is none.
    pub(super) fn number_between(&mut self, low: Linear, high: Linear) -> Option<Value> {
        if low == high {
            return Some(self.value_of(low));
        }
        let node = self.graph.new_node();
        (self.assume(&Constraint::at_most(low, node)) && self.assume(&Constraint::at_most(node, high)))
            .then_some(node.into())
    }
}
