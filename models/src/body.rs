//! The builder that models are written with: arguments, variables and structured control flow.

use heapwise_ir::{
    BasicBlock, BlockId, Command, Expr, Function, Position, Scalar, Statement, Stop, Terminator, VarId, Variable,
};

use super::library::Library;
use super::usage::Usage;
use super::value::{INT, Operand, Value};

/// The call that a model is built for.
#[derive(Clone, Default)]
pub struct Call {
    pub name: String,
    pub position: Position,
    pub results: Vec<Scalar>,
    /// What the caller does with the result.
    pub usage: Usage,
    /// Whether this is one direct call, so that all its arguments are known, the variadic ones too.
    pub is_direct: bool,
    /// For each argument of a direct call, whether it is a variadic floating-point one.
    pub floats: Vec<bool>,
}

pub struct Body<'a, 'program> {
    pub library: &'a mut Library<'program>,
    pub call: Call,
    /// `size_t`, which is also as wide as `long`.
    pub size_type: Scalar,
    pub pointer_type: Scalar,
    pub arguments: Vec<Value>,
    /// The places, ascending, of the arguments that a variant has and the standard function lacks.
    pub skipped: &'static [usize],
    function: Function,
    /// The number of the first variable, which is not 0 if the code is to stand in another function.
    first_variable: usize,
    /// `None` after a return or a stop.
    current: Option<BlockId>,
}

impl<'a, 'program> Body<'a, 'program> {
    pub fn new(library: &'a mut Library<'program>, call: Call, first_variable: usize) -> Self {
        let bits = library.program.pointer_bits;
        let function =
            Function { name: call.name.clone(), is_model: true, results: call.results.clone(), ..Function::default() };
        let (size_type, pointer_type) = (Scalar::int(bits), Scalar::pointer(bits));
        let mut body = Body {
            library,
            call,
            size_type,
            pointer_type,
            arguments: vec![],
            skipped: &[],
            function,
            first_variable,
            current: None,
        };
        body.current = Some(body.new_block());
        body
    }

    /// A model that runs off its end returns nothing.
    pub fn finish(mut self) -> Function {
        self.end_block(Terminator::Return(vec![]));
        self.function
    }

    pub fn declare(&mut self, variable: Variable) -> Value {
        let id = VarId((self.first_variable + self.function.variables.len()) as u32);
        let value = Value::variable(id, variable.scalar);
        self.function.variables.push(variable);
        value
    }

    pub fn temporary(&mut self, scalar: Scalar) -> Value {
        self.declare(Variable { name: None, scalar, ty: None, holds_address: false })
    }

    pub fn add_parameter(&mut self, variable: Value) {
        self.function.parameters.push(target(&variable));
        self.arguments.push(variable);
    }

    /// A new parameter that is not yet one of the arguments.
    pub fn parameter(&mut self, scalar: Scalar) -> Value {
        let variable = self.temporary(scalar);
        self.function.parameters.push(target(&variable));
        variable
    }

    /// The argument as the real function reads it, whatever the program declared or passed.
    pub fn argument(&mut self, index: usize, scalar: Scalar) -> Value {
        let index = self.place(index);
        while !self.call.is_direct && self.arguments.len() <= index {
            // A skipped parameter may be asked for later, with any type.
            let parameter = self.temporary(if self.arguments.len() == index { scalar } else { Scalar::int(64) });
            self.add_parameter(parameter);
        }
        match self.arguments.get(index) {
            Some(argument) => argument.typed(scalar),
            None => Value { expr: Expr::Undefined(scalar), scalar },
        }
    }

    /// The arguments of a direct call from `first` on, each with whether it is a floating-point number.
    pub fn arguments_from(&self, first: usize) -> Vec<(Value, bool)> {
        let floats = self.call.floats.iter().copied().chain(std::iter::repeat(false));
        self.arguments.iter().cloned().zip(floats).skip(self.place(first)).collect()
    }

    /// Makes the function variadic from `first` on, and gives the address of its extra arguments.
    pub fn extra_arguments(&mut self, first: usize) -> Value {
        self.function.parameters.truncate(self.place(first));
        let block = self.temporary(self.pointer_type);
        self.function.extra_arguments = Some(target(&block));
        block
    }

    fn place(&self, index: usize) -> usize {
        self.skipped.iter().fold(index, |place, skipped| place + usize::from(*skipped <= place))
    }

    pub fn pointer(&mut self, index: usize) -> Value {
        self.argument(index, self.pointer_type)
    }

    pub fn size(&mut self, index: usize) -> Value {
        self.argument(index, self.size_type)
    }

    pub fn int(&mut self, index: usize) -> Value {
        self.argument(index, INT)
    }

    pub fn emit(&mut self, command: Command) {
        if let Some(block) = self.current {
            self.function.blocks[block.index()].statements.push(Statement { command, position: self.call.position });
        }
    }

    /// A new variable that the command sets.
    pub fn define(&mut self, scalar: Scalar, command: impl FnOnce(VarId) -> Command) -> Value {
        let variable = self.temporary(scalar);
        self.emit(command(target(&variable)));
        variable
    }

    /// A new variable with this value.
    pub fn local(&mut self, scalar: Scalar, value: impl Operand) -> Value {
        self.define(scalar, |target| Command::Assign { target, value: value.typed(scalar).expr })
    }

    pub fn set(&mut self, variable: &Value, value: impl Operand) {
        self.emit(Command::Assign { target: target(variable), value: value.typed(variable.scalar).expr });
    }

    pub fn advance(&mut self, counter: &Value) {
        self.set(counter, counter.plus(1));
    }

    /// Returns from the model. A literal or a narrower value is taken as signed.
    pub fn give(&mut self, value: impl Returned) {
        let values = self.call.results.first().map(|scalar| value.returned_as(*scalar).expr);
        self.end_block(Terminator::Return(values.into_iter().collect()));
    }

    pub fn give_if(&mut self, condition: Value, value: impl Returned) {
        self.when(condition, |body| body.give(value));
    }

    pub fn give_unknown(&mut self) {
        self.end_block(Terminator::Return(self.call.results.iter().copied().map(Expr::Unknown).collect()));
    }

    pub fn give_all(&mut self, values: impl IntoIterator<Item = Value>) {
        self.end_block(Terminator::Return(values.into_iter().map(|value| value.expr).collect()));
    }

    /// A place to jump to. Its code is written after [`Body::go_on_at`].
    pub fn label(&mut self) -> BlockId {
        self.new_block()
    }

    pub fn jump(&mut self, label: BlockId) {
        self.end_block(Terminator::Jump(label));
    }

    pub fn jump_unless(&mut self, condition: Value, label: BlockId) {
        self.when(condition.negated(), |body| body.jump(label));
    }

    pub fn go_on_at(&mut self, label: BlockId) {
        self.jump(label);
        self.current = Some(label);
    }

    pub fn stop(&mut self, stop: Stop) {
        self.end_block(Terminator::Stop(stop));
    }

    pub fn when(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        self.either(condition, then, |_| {});
    }

    pub fn either(&mut self, condition: Value, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        match condition.as_constant() {
            _ if self.current.is_none() => {}
            Some(0) => otherwise(self),
            Some(_) => then(self),
            None => {
                let (first, second) = (self.new_block(), self.new_block());
                self.end_block(Terminator::Branch { condition: condition.expr, then: first, otherwise: second });
                self.current = Some(first);
                then(self);
                let end_of_first = self.current.replace(second);
                otherwise(self);
                if end_of_first.is_some() && self.current.is_some() {
                    let join = self.new_block();
                    self.end_block(Terminator::Jump(join));
                    self.current = end_of_first;
                    self.end_block(Terminator::Jump(join));
                    self.current = Some(join);
                } else {
                    self.current = self.current.or(end_of_first);
                }
            }
        }
    }

    /// `while (a && b && ...) step`. The conditions are evaluated anew in each round.
    pub fn repeat_while(&mut self, conditions: &[Value], step: impl FnOnce(&mut Self)) {
        if self.current.is_none() {
            return;
        }
        let (head, exit) = (self.new_block(), self.new_block());
        self.end_block(Terminator::Jump(head));
        self.current = Some(head);
        for condition in conditions {
            let then = self.new_block();
            self.end_block(Terminator::Branch { condition: condition.expr.clone(), then, otherwise: exit });
            self.current = Some(then);
        }
        step(self);
        self.end_block(Terminator::Jump(head));
        self.current = Some(exit);
    }

    /// `for (index = 0; index < count; index++) step`
    pub fn for_each_below(&mut self, count: &Value, step: impl FnOnce(&mut Self, &Value)) {
        let index = self.local(count.scalar, 0);
        self.repeat_while(&[index.below(count)], |body| {
            step(body, &index);
            body.advance(&index);
        });
    }

    /// The smaller of two unsigned values.
    pub fn minimum(&mut self, left: &Value, right: &Value) -> Value {
        if let Some((first, second)) = left.as_constant().zip(right.as_constant()) {
            return Value::constant(first.min(second), left.scalar);
        }
        let least = self.local(left.scalar, left);
        self.when(right.below(left), |body| body.set(&least, right));
        least
    }

    fn new_block(&mut self) -> BlockId {
        let terminator = Terminator::Stop(Stop::Unreachable);
        self.function.blocks.push(BasicBlock { statements: vec![], terminator, position: self.call.position });
        BlockId(self.function.blocks.len() as u32 - 1)
    }

    fn end_block(&mut self, terminator: Terminator) {
        if let Some(block) = self.current.take() {
            self.function.blocks[block.index()].terminator = terminator;
        }
    }
}

/// What a model can return, converted to the type that the program declared.
pub trait Returned {
    fn returned_as(self, scalar: Scalar) -> Value;
}

impl Returned for i64 {
    fn returned_as(self, scalar: Scalar) -> Value {
        self.typed(scalar)
    }
}

impl Returned for &Value {
    fn returned_as(self, scalar: Scalar) -> Value {
        if self.scalar == Scalar::BOOL { self.typed(scalar) } else { self.sign_extended(scalar) }
    }
}

impl Returned for Value {
    fn returned_as(self, scalar: Scalar) -> Value {
        (&self).returned_as(scalar)
    }
}

pub fn target(variable: &Value) -> VarId {
    match variable.expr {
        Expr::Var(id, _) => id,
        _ => unreachable!("models assign only to their own variables"),
    }
}
