//! Compiles definitions to functions, which both interpreters can run like any other code.
//!
//! A *producer* builds any instance of a definition. A *consumer* frees one, and fails an assertion on anything else.
//! Each is compiled once for every set of parameters that its callers know; it returns the values of the others.

mod consumer;
mod producer;
mod scope;

use heapwise_ir::{Expr, Function, FunctionId, Position, Scalar, Stop, forget_dead_temporaries};
use heapwise_models::{Body, Call as Site, Library, Operand, Value};
use rustc_hash::FxHashMap;

use self::scope::Scope;
use super::segment;
use super::syntax::{Call, Declaration, DeclarationId};

/// The integers of the definition language.
pub const INTEGER: Scalar = Scalar::int(64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Produce,
    Consume,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Procedure {
    pub direction: Direction,
    pub definition: DeclarationId,
    /// For each parameter, whether the caller gives it.
    pub given: Vec<bool>,
}

/// Compiles for one annotation or entry, whose position all the code has.
pub struct Compiler {
    definitions: Vec<Declaration>,
    direction: Direction,
    position: Position,
    segments: FxHashMap<(DeclarationId, DeclarationId), Option<DeclarationId>>,
    functions: FxHashMap<Procedure, FunctionId>,
    pending: Vec<(Procedure, FunctionId)>,
}

fn scalar_of(body: &Body, is_pointer: bool) -> Scalar {
    if is_pointer { body.pointer_type } else { INTEGER }
}

impl Compiler {
    pub fn new(definitions: &[Declaration], direction: Direction, position: Position) -> Compiler {
        let (segments, functions) = Default::default();
        Compiler { definitions: definitions.to_vec(), direction, position, segments, functions, pending: vec![] }
    }

    /// Produces or consumes a structure or segment. Returns the values of the arguments that were not given.
    pub fn run(
        &mut self,
        body: &mut Body,
        definition: DeclarationId,
        hole: Option<DeclarationId>,
        arguments: &[Option<Value>],
    ) -> Vec<Value> {
        let Some(definition) = self.callee(body, &Call { definition, hole, arguments: vec![] }) else { return vec![] };
        let results = self.invoke(body, definition, arguments);
        while let Some((procedure, id)) = self.pending.pop() {
            body.library.program.functions[id.index()] = self.function(body.library, &procedure);
        }
        results
    }

    /// The functions that it has written.
    pub fn into_procedures(self) -> impl Iterator<Item = (FunctionId, Procedure)> {
        self.functions.into_iter().map(|(procedure, id)| (id, procedure))
    }

    /// The definition that a call stands for, which for a segment is derived on first use.
    fn callee(&mut self, body: &mut Body, call: &Call) -> Option<DeclarationId> {
        let (whole, Some(hole)) = (call.definition, call.hole) else { return Some(call.definition) };
        let segment = *self.segments.entry((whole, hole)).or_insert_with(|| match self.direction {
            Direction::Produce => segment::derive(&mut self.definitions, hole)[whole],
            Direction::Consume => {
                segment::derive_for_check(&mut self.definitions, whole, hole, body.pointer_type.bits)[whole]
            }
        });
        if segment.is_none() {
            body.stop(Stop::Unsupported(format!("a segment of `{}` that cannot end", self.definitions[whole].name)));
        }
        segment
    }

    fn invoke(&mut self, body: &mut Body, definition: DeclarationId, arguments: &[Option<Value>]) -> Vec<Value> {
        let procedure =
            Procedure { direction: self.direction, definition, given: arguments.iter().map(Option::is_some).collect() };
        let id = *self.functions.entry(procedure.clone()).or_insert_with(|| {
            let functions = &mut body.library.program.functions;
            functions.push(Function::default());
            let id = FunctionId(functions.len() as u32 - 1);
            self.pending.push((procedure, id));
            id
        });
        let (mut given, mut results) = (vec![], vec![]);
        for (argument, &is_pointer) in arguments.iter().zip(&self.definitions[definition].parameters) {
            let scalar = scalar_of(body, is_pointer);
            match argument {
                Some(value) => given.push(value.typed(scalar)),
                None => results.push(body.temporary(scalar)),
            }
        }
        body.invoke(&Value { expr: Expr::Function(id), scalar: body.pointer_type }, &given, &results);
        results
    }

    /// Makes a call in a case, and ties its results to the arguments that had no value.
    fn call(&mut self, body: &mut Body, scope: &mut Scope, call: &Call) {
        let Some(callee) = self.callee(body, call) else { return };
        let arguments: Vec<_> = call.arguments.iter().map(|argument| scope.value(argument)).collect();
        let open = call.arguments.iter().zip(&arguments).filter(|(_, value)| value.is_none());
        for ((term, _), result) in open.zip(self.invoke(body, callee, &arguments)) {
            scope.equate(term, result);
        }
    }

    fn function(&mut self, library: &mut Library, procedure: &Procedure) -> Function {
        let definition = self.definitions[procedure.definition].clone();
        let bits = library.program.pointer_bits;
        let scalars =
            definition.parameters.iter().map(|&is_pointer| if is_pointer { Scalar::pointer(bits) } else { INTEGER });
        let scalars: Vec<(Scalar, bool)> = scalars.zip(procedure.given.iter().copied()).collect();
        let prefix = if self.direction == Direction::Produce { "any " } else { "check of " };
        let site = Site {
            name: format!("{prefix}{}", definition.name),
            position: self.position,
            results: scalars.iter().filter(|(_, is_given)| !is_given).map(|(scalar, _)| *scalar).collect(),
            ..Site::default()
        };
        let mut body = Body::new(library, site, 0);
        let parameters: Vec<Option<Value>> =
            scalars.iter().map(|&(scalar, is_given)| is_given.then(|| body.temporary(scalar))).collect();
        parameters.iter().flatten().for_each(|parameter| body.add_parameter(parameter.clone()));
        let code = Code { id: procedure.definition, definition: &definition, parameters };
        match self.direction {
            Direction::Produce => self.producer(&mut body, &code),
            Direction::Consume => self.consumer(&mut body, &code),
        }
        let mut function = Function { position: self.position, ..body.finish() };
        forget_dead_temporaries(&mut function);
        function
    }
}

/// The function that is being written.
struct Code<'a> {
    id: DeclarationId,
    definition: &'a Declaration,
    /// The variable of each parameter that is given.
    parameters: Vec<Option<Value>>,
}

impl Code<'_> {
    /// The new values of the given parameters, if `call` can be a jump back to the start of the function.
    ///
    /// That takes the other parameters, from `first_result` on, to be handed through untouched.
    fn next_round(&self, scope: &Scope, call: &Call, first_result: usize) -> Option<Vec<Value>> {
        let is_handed_through = |index: usize| {
            let own = scope.case.parameters[index];
            call.arguments[index].as_variable() == Some(own) && scope.case.occurrences(own) == 2
        };
        let is_own = call.definition == self.id && call.hole.is_none();
        let mut results = (first_result..self.parameters.len()).filter(|&index| self.parameters[index].is_none());
        (is_own && results.all(is_handed_through)).then_some(())?;
        let given = call.arguments.iter().zip(&self.parameters).filter(|(_, parameter)| parameter.is_some());
        given.map(|(argument, _)| scope.value(argument)).collect()
    }

    fn set_parameters(&self, body: &mut Body, values: Vec<Value>) {
        // A new value may depend on the old value of another parameter.
        let values: Vec<Value> = values.into_iter().map(|value| body.local(value.scalar, value)).collect();
        self.parameters.iter().flatten().zip(values).for_each(|(parameter, value)| body.set(parameter, value));
    }

    /// The values of the parameters that were not given.
    fn results(&self, scope: &Scope) -> Vec<Option<Value>> {
        let open = scope.case.parameters.iter().zip(&self.parameters).filter(|(_, given)| given.is_none());
        open.map(|(&variable, _)| scope.variable(variable)).collect()
    }
}
