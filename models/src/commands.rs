//! The commands of the language, as methods of the builder.

use heapwise_ir::{AllocKind, Check, Command, Expr, InnerArray, InputSource, Primitive, Reader, Requirement, Scalar};

use super::body::{Body, target};
use super::library::global_offset;
use super::value::{BYTE, INT, Operand, Value};

impl Body<'_, '_> {
    pub fn load(&mut self, address: &Value, scalar: Scalar) -> Value {
        self.local(scalar, address.dereferenced(scalar, self.call.position))
    }

    /// `address[index]`, read where the value is used.
    pub fn byte(&self, address: &Value, index: impl Operand) -> Value {
        address.at(index).dereferenced(BYTE, self.call.position)
    }

    pub fn store(&mut self, address: &Value, scalar: Scalar, value: impl Operand) {
        self.emit(Command::Store { address: address.expr.clone(), value: value.typed(scalar).expr });
    }

    /// Stores a result through a pointer that the caller may leave null.
    pub fn store_if_wanted(&mut self, address: &Value, value: &Value) {
        self.when(address.differs(0), |body| body.store(address, value.scalar, value));
    }

    pub fn assume(&mut self, condition: Value) {
        if condition.as_constant() != Some(1) {
            self.emit(Command::Assume(condition.expr));
        }
    }

    pub fn take_on_trust(&mut self, assumption: impl Into<String>) {
        self.emit(Command::Assumption(assumption.into()));
    }

    /// Any unsigned value, chosen by the environment.
    pub fn choice(&mut self, scalar: Scalar, description: impl Into<String>) -> Value {
        let source = InputSource::Environment { description: description.into(), signed: false };
        self.define(scalar, |target| Command::Input { target, source })
    }

    /// Any value from 0 to `limit`, chosen by the environment.
    pub fn choice_up_to(&mut self, limit: &Value, description: impl Into<String>) -> Value {
        let value = self.choice(limit.scalar, description);
        self.assume(value.at_most(limit));
        value
    }

    pub fn is_read_by(&mut self, reader: Reader) -> Value {
        self.define(Scalar::int(8), |target| Command::AskReader { target }).equals(reader as i64)
    }

    /// Whether the environment lets this call fail.
    pub fn fails(&mut self) -> Value {
        self.choice(Scalar::BOOL, format!("whether `{}` fails", self.call.name))
    }

    /// A value from 0 to `limit` that is not computed. An assumption on it would spoil even runs that never use it.
    pub fn unknown_up_to(&mut self, limit: &Value) -> Value {
        self.local(limit.scalar, Value::unknown(limit.scalar).modulo(limit.plus(1)))
    }

    pub fn allocate(&mut self, size: impl Operand, kind: AllocKind) -> Value {
        let size = size.typed(self.size_type).expr;
        self.define(self.pointer_type, |target| Command::Alloc { target, size, kind })
    }

    pub fn free(&mut self, address: &Value) {
        self.emit(Command::Free(address.expr.clone()));
    }

    pub fn end_lifetime(&mut self, address: &Value) {
        self.emit(Command::EndLifetime(address.expr.clone()));
    }

    pub fn block_size(&mut self, address: &Value) -> Value {
        self.define(self.size_type, |target| Command::BlockSize { target, address: address.expr.clone() })
    }

    pub fn copy(&mut self, destination: &Value, source: &Value, length: impl Operand) {
        let length = length.typed(self.size_type).expr;
        self.emit(Command::Copy { destination: destination.expr.clone(), source: source.expr.clone(), length });
    }

    pub fn fill(&mut self, destination: &Value, byte: impl Operand, length: impl Operand) {
        let (byte, length) = (byte.typed(BYTE).expr, length.typed(self.size_type).expr);
        self.emit(Command::Fill { destination: destination.expr.clone(), byte, length });
    }

    pub fn scramble(&mut self, destination: &Value, length: impl Operand) {
        let length = length.typed(self.size_type).expr;
        self.emit(Command::Scramble { destination: destination.expr.clone(), length });
    }

    pub fn check_readable(&mut self, address: &Value, length: impl Operand) {
        let length = length.typed(self.size_type).expr;
        self.emit(Command::CheckReadable { address: address.expr.clone(), length });
    }

    /// Holds a string function to the member array that `address` was taken from, if there is one.
    pub fn check_text_in_member(&mut self, address: &Value, length: impl Operand) {
        if let Some((_, offset, size)) = member_array(&address.expr, self.size_type) {
            let length = length.typed(self.size_type).expr;
            self.emit(Command::Check(Check::InArray { offset: offset.expr, length, size, array: InnerArray::Member }));
        }
    }

    /// The same for a function on bytes. It may be given a whole global, whose address is also that of its first member.
    pub fn check_bytes_in_member(&mut self, address: &Value, length: impl Operand) {
        let is_named = |start: &Expr| matches!(start, Expr::Field { .. }) || global_offset(start).is_none();
        if member_array(&address.expr, self.size_type).is_some_and(|(start, ..)| is_named(start)) {
            self.check_text_in_member(address, length);
        }
    }

    /// Each range is an address and a length.
    pub fn check_disjoint(&mut self, destination: [&Value; 2], source: [&Value; 2], may_coincide: bool) {
        let constant = global_offset(&source[0].expr).map(|(global, _)| &self.library.program.globals[global.index()]);
        if !constant.is_some_and(|global| global.read_only) {
            let ranges = Box::new([destination, source].map(|range| range.map(|value| value.expr.clone())));
            self.emit(Command::Check(Check::Disjoint { ranges, may_coincide }));
        }
    }

    pub fn require(&mut self, condition: Value, requirement: Requirement) {
        self.emit(Command::Check(Check::Holds { condition: condition.expr, requirement }));
    }

    pub fn primitive(&mut self, primitive: Primitive, arguments: &[&Value]) {
        let arguments = arguments.iter().map(|argument| argument.expr.clone()).collect();
        self.emit(Command::Primitive { results: vec![], primitive, arguments });
    }

    /// For a buffer that a call may write, but need not: afterwards no proof takes it for initialised.
    pub fn spoil(&mut self, destination: &Value, length: &Value) {
        self.scramble(destination, length);
        if self.library.checks_initialisation {
            let is_proof = self.is_read_by(Reader::Execution).negated();
            self.when(is_proof, |body| {
                let blank = body.allocate(length, AllocKind::Stack { ty: None });
                body.copy(destination, &blank, length);
                body.end_lifetime(&blank);
            });
        }
    }

    /// For the part of a spoilt buffer that the call has surely written.
    pub fn vouch_for(&mut self, destination: &Value, length: &Value) {
        if self.library.checks_initialisation {
            self.scramble(destination, length);
        }
    }

    /// Nothing after this confirms a fault. Proofs are not affected.
    pub fn stop_confirming(&mut self) {
        self.assume(Value::unknown(Scalar::BOOL));
    }

    /// `strlen`, which also checks that there is a string.
    pub fn length(&mut self, string: &Value) -> Value {
        self.length_up_to(string, None)
    }

    pub fn length_up_to(&mut self, string: &Value, limit: Option<&Value>) -> Value {
        let known_limit = limit.map_or(Some(u64::MAX), Value::as_constant);
        if let Some((text, limit)) = self.library.constant_string(string).zip(known_limit) {
            return Value::constant(limit.min(text.len() as u64), self.size_type);
        }
        let (address, limit) = (string.expr.clone(), limit.map(|limit| limit.typed(self.size_type).expr));
        self.define(self.size_type, |target| Command::StringLength { target, address, limit })
    }

    /// -1, 0 or 1.
    pub fn compare_bytes(&mut self, left: &Value, right: &Value, length: &Value) -> Value {
        let (left, right, length) = (left.expr.clone(), right.expr.clone(), length.expr.clone());
        self.define(INT, |target| Command::CompareBytes { target, left, right, length })
    }

    pub fn invoke(&mut self, callee: &Value, arguments: &[Value], results: &[Value]) {
        self.emit(Command::Call {
            results: results.iter().map(target).collect(),
            callee: callee.expr.clone(),
            arguments: arguments.iter().map(|argument| argument.expr.clone()).collect(),
        });
    }
}

/// The start of the member array that an address was taken from, the offset in it, and its size.
fn member_array(address: &Expr, size_type: Scalar) -> Option<(&Expr, Value, u64)> {
    match address {
        Expr::MemberArray { base, size } => Some((base, 0.typed(size_type), *size)),
        Expr::Offset { base, bytes } => {
            let (start, offset, size) = member_array(base, size_type)?;
            Some((start, offset.plus(Value { expr: (**bytes).clone(), scalar: size_type }), size))
        }
        _ => None,
    }
}
