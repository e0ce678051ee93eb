//! Expressions, and what arithmetic does to the provenance of a pointer.

use heapwise_ir::{BinaryOp, CastOp, Comparison, Expr, FloatOp, Position, sign_extend, truncate};
use heapwise_outcome::Kind;
use smallvec::SmallVec;

use super::value::Marks;
use super::{BlockRef, Cause, End, Machine, Node, Purpose, Source, TermId, Value, float, unset};

/// The alignment of `malloc`: the bits of an address below it do not depend on where the block lies.
const ALIGNMENT: u64 = 16;

impl<'p> Machine<'p, '_> {
    /// Most operands are leaves, which are not worth a call.
    #[inline(always)]
    pub(super) fn evaluate(&mut self, expr: &'p Expr) -> Result<Value, End> {
        match expr {
            Expr::Const { value, .. } => Ok(Value::of(*value)),
            Expr::Var(id, scalar) => {
                let index = self.frame.first_variable + id.index();
                if self.variables[index].is_blank() {
                    self.variables[index] = self.choose(Source::Uninitialised, *scalar);
                }
                Ok(self.variables[index])
            }
            _ => self.evaluate_operation(expr),
        }
    }

    fn evaluate_operation(&mut self, expr: &'p Expr) -> Result<Value, End> {
        Ok(match expr {
            Expr::Const { .. } | Expr::Var(..) => self.evaluate(expr)?,
            Expr::Undefined(scalar) => self.choose(Source::Uninitialised, *scalar),
            Expr::Unknown(scalar) => {
                if scalar.is_pointer {
                    self.uncertain_blocks = self.memory.blocks.len();
                }
                Value::UNKNOWN
            }
            Expr::Global(id) => self.memory.pointer_to(self.image.global_block(*id)),
            Expr::Function(id) => self.memory.pointer_to(self.image.function_block(*id)),
            Expr::Load { address, scalar, position } => {
                let pointer = self.evaluate(address)?;
                self.load(pointer, *scalar).map_err(|end| {
                    self.place_fault(*position);
                    self.blame(end, address)
                })?
            }
            Expr::Field { base, offset, .. } => {
                let base = self.evaluate(base)?;
                self.offset(base, Value::of(*offset))
            }
            Expr::MemberArray { base, .. } => self.evaluate(base)?,
            Expr::Offset { base, bytes } => {
                let (base, bytes) = (self.evaluate(base)?, self.evaluate(bytes)?);
                self.offset(base, bytes)
            }
            Expr::Binary { op, left, right, bits, signed_overflow } => {
                let left = match self.evaluate(left) {
                    Err(End::Faulted) if *op == BinaryOp::And => self.read_under_mask(left, right)?,
                    result => result?,
                };
                let right = self.evaluate(right)?;
                if op.is_division() {
                    self.check_divisor(*op, left, right, *bits)?;
                }
                if let Some(position) = signed_overflow
                    && (op.is_division() || self.image.property.forbids(Kind::SignedOverflow))
                {
                    self.check_overflow(*op, left, right, *bits).inspect_err(|_| self.place_fault(*position))?;
                }
                self.binary(*op, left, right, *bits)
            }
            Expr::Compare { op, left, right, bits } => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                if left.block.is_none() && right.block.is_none() && *bits > 1 {
                    self.distance = sign_extend(left.number, *bits).abs_diff(sign_extend(right.number, *bits));
                }
                if (left.marks | right.marks).any(Marks::HOSTS_NULL) {
                    self.note_null_test(left, right);
                }
                self.compare(*op, left, right, *bits)
            }
            Expr::Cast { op, operand, from, to } => {
                let operand = self.evaluate(operand)?;
                self.cast(*op, operand, *from, *to)
            }
            Expr::Float { op, operands, from, to } => self.evaluate_float(*op, operands, *from, *to)?,
        })
    }

    /// Moves the fault, if there is one, from the statement to the expression.
    fn place_fault(&mut self, position: Position) {
        if let Some(fault) = self.fault.as_mut().filter(|_| position.is_known() && !self.frame.function.is_model) {
            fault.moment.site.position = position;
        }
    }

    /// The term for an operation, in a traced run in which an operand depends on a choice.
    #[inline]
    fn term(
        &mut self,
        left: Value,
        right: Value,
        bits: u8,
        node: impl FnOnce(TermId, TermId) -> Node,
    ) -> Option<TermId> {
        left.term.or(right.term)?;
        let terms = &mut self.trace.as_mut()?.terms;
        self.extra_work += 2;
        let node = node(terms.operand(left, bits)?, terms.operand(right, bits)?);
        terms.add(node)
    }

    #[inline(always)]
    pub(super) fn offset(&mut self, base: Value, bytes: Value) -> Value {
        let bits = self.program.pointer_bits;
        let number = truncate(base.number.wrapping_add(bytes.number), bits);
        let (mut block, mut marks) = (base.block.or(bytes.block), base.marks | bytes.marks.derived());
        // With `bytes` a difference of addresses, the result may be the other one.
        if bytes.block.and(base.block).is_some_and(|block| !self.is_near(block, number)) {
            (block, marks) = (self.memory.disguise([base.block, bytes.block].into_iter()), marks | Marks::LAYOUT);
        }
        let term = self.term(base, bytes, bits, |left, right| Node::Binary(BinaryOp::Add, left, right));
        let is_from_null = block.is_none() && (base.is_from_null || (base.number == 0 && bytes.block.is_none()));
        Value { number, block, term, marks, unset: base.unset | bytes.unset, is_from_null }
    }

    #[inline(always)]
    pub(super) fn binary(&mut self, op: BinaryOp, left: Value, right: Value, bits: u8) -> Value {
        let mut result = op.apply(left.number, right.number, bits).map_or(Value::UNKNOWN, Value::of);
        result.marks |= (left.marks | right.marks).derived();
        if left.block.or(right.block).is_some() {
            let (block, marks) = self.provenance(op, left, right, result.number);
            result = Value { block, marks: result.marks | marks, ..result };
        }
        if left.unset | right.unset != 0 {
            result.unset = unset::after_binary(op, left, right, bits);
        }
        result.term = self.term(left, right, bits, |left, right| Node::Binary(op, left, right));
        result
    }

    /// The block that the result of arithmetic on an address belongs to.
    fn provenance(&mut self, op: BinaryOp, left: Value, right: Value, result: u64) -> (Option<BlockRef>, Marks) {
        let (pointer, other) = if left.block.is_some() { (left, right) } else { (right, left) };
        let is_exact = !(left.marks | right.marks).any(Marks::LAYOUT | Marks::UNKNOWN);
        let is_plain = is_exact && other.block.is_none();
        let has_low_bits_only = match op {
            BinaryOp::And => other.number < ALIGNMENT,
            BinaryOp::UnsignedRem | BinaryOp::SignedRem => {
                right.block.is_none() && ALIGNMENT.is_multiple_of(right.number)
            }
            _ => false,
        };
        match op {
            _ if is_plain && has_low_bits_only => (None, Marks::NONE),
            BinaryOp::Sub | BinaryOp::Xor if is_exact && left.block == right.block => (None, Marks::NONE),
            BinaryOp::Add | BinaryOp::Or | BinaryOp::Xor if is_plain => (pointer.block, Marks::NONE),
            BinaryOp::Sub if is_plain && left.block.is_some() => (pointer.block, Marks::NONE),
            BinaryOp::And if is_plain && pointer.block.is_some_and(|block| self.is_near(block, result)) => {
                (pointer.block, Marks::NONE)
            }
            _ => (self.memory.disguise([left.block, right.block].into_iter()), Marks::LAYOUT),
        }
    }

    fn is_near(&self, block: BlockRef, address: u64) -> bool {
        let block = self.memory.block(block);
        (block.address..=block.address + block.size + ALIGNMENT).contains(&address)
    }

    #[inline(always)]
    pub(super) fn compare(&mut self, op: Comparison, left: Value, right: Value, bits: u8) -> Value {
        let holds = op.holds(left.number, right.number, bits);
        let mut marks = (left.marks | right.marks).derived();
        if left.block != right.block {
            let is_order = !matches!(op, Comparison::Equal | Comparison::NotEqual);
            if left.number == right.number || is_order && left.block.and(right.block).is_some() {
                marks |= Marks::LAYOUT;
            }
        }
        let term = self.term(left, right, bits, |left, right| Node::Compare(op, left, right));
        let unset = if left.unset | right.unset == 0 { 0 } else { unset::after_comparison(op, left, right, bits) };
        Value { term, marks, unset, ..Value::of(holds.into()) }
    }

    #[inline(always)]
    pub(super) fn cast(&mut self, op: CastOp, operand: Value, from: u8, to: u8) -> Value {
        let term = self.term(operand, operand, from, |operand, _| Node::Cast(op, operand, to));
        let (block, unset) = (operand.block.filter(|_| to >= 8), unset::after_cast(op, operand, from, to));
        Value { number: op.apply(operand.number, from, to), block, term, unset, ..operand }
    }

    /// Cuts or zero-extends.
    #[inline]
    pub(super) fn resize(&mut self, value: Value, from: u8, to: u8) -> Value {
        match from.cmp(&to) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Less => self.cast(CastOp::ZeroExtend, value, from, to),
            std::cmp::Ordering::Greater => self.cast(CastOp::Truncate, value, from, to),
        }
    }

    fn check_divisor(&mut self, op: BinaryOp, left: Value, right: Value, bits: u8) -> Result<(), End> {
        let is_valid = self.compare(Comparison::NotEqual, right, Value::of(0), bits);
        if self.decide(is_valid, Purpose::Check(Kind::DivisionByZero))? {
            return Ok(());
        }
        Err(self.fail(Kind::DivisionByZero, None, Cause::Arithmetic { op, left: left.number, right: 0, bits }))
    }

    fn check_overflow(&mut self, op: BinaryOp, left: Value, right: Value, bits: u8) -> Result<(), End> {
        let marks = (left.marks | right.marks).derived();
        // An optimiser may have moved the operation out of its guard, unless it traps. The run can go on in either case:
        // if the source does overflow here, the property is violated all the same.
        let may_be_speculative = self.frame.function.is_optimised && !op.is_division();
        // The front end marks the left shifts whose sign it does not know.
        if marks.any(Marks::UNKNOWN) || may_be_speculative || op == BinaryOp::ShiftLeft {
            return Ok(());
        }
        let fits = super::trace::fits_signed(op, left.number, right.number, bits);
        let term = self.term(left, right, bits, |left, right| Node::FitsSigned(op, left, right));
        if self.decide(Value { term, marks, ..Value::of(u64::from(fits)) }, Purpose::Check(Kind::SignedOverflow))? {
            return Ok(());
        }
        Err(self.fail(
            Kind::SignedOverflow,
            None,
            Cause::Arithmetic { op, left: left.number, right: right.number, bits },
        ))
    }

    fn evaluate_float(&mut self, op: FloatOp, operands: &'p [Expr], from: u8, to: u8) -> Result<Value, End> {
        let (mut numbers, mut marks) = (SmallVec::<[u64; 2]>::new(), Marks::NONE);
        let mut is_unset = false;
        for operand in operands {
            let value = self.evaluate(operand)?;
            self.memory.escape(value.block);
            if let Some(trace) = self.trace.as_mut().filter(|_| value.term.is_some()) {
                trace.has_gaps = true;
            }
            numbers.push(value.number);
            marks |= value.marks.derived();
            is_unset |= value.unset == u32::MAX;
        }
        let result = float::apply(op, &numbers, from, to).map_or(Value::UNKNOWN, Value::of);
        let unset = if is_unset { truncate(u64::MAX, to) as u32 } else { 0 };
        Ok(Value { marks: result.marks | marks, unset, ..result })
    }
}
