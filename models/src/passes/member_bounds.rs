//! Holds pointers that come from a member array to that array, through variables and direct calls.
//!
//! The front end marks where such a pointer is made. A variable that only ever gets pointers into arrays of one size gets
//! a second variable for the start of its array, and each access through it a check. A function that is given such a
//! pointer is copied, and the copy takes the start as a further argument. So sizes are constants, and code that has
//! nothing to do with member arrays stays as it is.

use heapwise_ir::{
    BinaryOp, Check, Command, Expr, Function, FunctionId, InnerArray, Position, Program, Scalar, Statement, Terminator,
    Type, TypeId, UNFOLLOWED_MEMBER_POINTER, VarId, Variable, forget_dead_temporaries, sign_extend,
};
use rustc_hash::FxHashMap;

/// What is known of the arrays that a pointer can lead into.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// It is null or uninitialised.
    Nothing,
    Member {
        size: u64,
    },
    Other,
    /// Sometimes a member array, but not always one of the same size.
    Mixed,
}

impl Origin {
    fn join(self, other: Origin) -> Origin {
        match (self, other) {
            (Origin::Nothing, only) | (only, Origin::Nothing) => only,
            _ if self == other => self,
            _ => Origin::Mixed,
        }
    }
}

/// For each argument of a call, the size of its member array.
type Sizes = Vec<Option<u64>>;

struct Pass<'a> {
    /// As the front end left them, for making copies.
    originals: FxHashMap<FunctionId, Function>,
    program: &'a mut Program,
    is_modelled: &'a dyn Fn(&Function) -> bool,
    copies: FxHashMap<(FunctionId, Sizes), FunctionId>,
    pending: Vec<(FunctionId, Sizes)>,
}

pub fn insert_checks(program: &mut Program, is_modelled: &dyn Fn(&Function) -> bool) {
    let functions = (0..).map(FunctionId).zip(&program.functions);
    let pending = functions.filter(|(_, function)| has_marks(function)).map(|(id, _)| (id, vec![])).collect();
    let mut pass =
        Pass { originals: FxHashMap::default(), program, is_modelled, copies: FxHashMap::default(), pending };
    while let Some((id, sizes)) = pass.pending.pop() {
        let mut function = pass.program.function(id).clone();
        pass.originals.insert(id, function.clone());
        pass.rewrite(&mut function, &sizes);
        pass.program.functions[id.index()] = function;
    }
}

fn has_marks(function: &Function) -> bool {
    let mut found = false;
    let commands = function.blocks.iter().flat_map(|block| &block.statements).map(|statement| &statement.command);
    for operand in commands.flat_map(Command::operands) {
        operand.walk(&mut |part| found |= matches!(part, Expr::MemberArray { .. }));
    }
    found
}

fn is_negative(bytes: &Expr) -> bool {
    matches!(*bytes, Expr::Const { value, scalar } if sign_extend(value, scalar.bits) < 0)
}

/// Whether a command moves a cursor, which stays with its array in either direction.
fn is_step(command: &Command) -> bool {
    let Command::Assign { target, value: Expr::Offset { base, .. } } = command else { return false };
    matches!(**base, Expr::Var(cursor, _) if cursor == *target)
}

/// The pointers of one function.
struct Pointers<'a> {
    types: &'a [Type],
    scalar: Scalar,
    origins: Vec<Origin>,
    starts: FxHashMap<VarId, VarId>,
}

impl<'a> Pointers<'a> {
    fn of(function: &Function, sizes: &Sizes, program: &'a Program) -> Pointers<'a> {
        let (scalar, origins) =
            (Scalar::pointer(program.pointer_bits), vec![Origin::Nothing; function.variables.len()]);
        let mut pointers = Pointers { types: &program.types, scalar, origins, starts: FxHashMap::default() };
        for (index, parameter) in function.parameters.iter().chain(&function.extra_arguments).enumerate() {
            let origin = sizes.get(index).copied().flatten().map_or(Origin::Other, |size| Origin::Member { size });
            pointers.origins[parameter.index()] = pointers.as_declared(origin, &function.variables[parameter.index()]);
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for Statement { command, .. } in function.blocks.iter().flat_map(|block| &block.statements) {
                let origin = match command {
                    _ if is_step(command) => Origin::Nothing,
                    Command::Assign { value, .. } => pointers.origin(value),
                    Command::Forget(_) => Origin::Nothing,
                    _ => Origin::Other,
                };
                for target in command.targets() {
                    let origin = pointers.as_declared(origin, &function.variables[target.index()]);
                    let known = &mut pointers.origins[target.index()];
                    has_changed |= std::mem::replace(known, known.join(origin)) != *known;
                }
            }
        }
        pointers
    }

    fn origin(&self, pointer: &Expr) -> Origin {
        match pointer {
            Expr::Const { value: 0, .. } | Expr::Undefined(_) => Origin::Nothing,
            Expr::Var(variable, _) => self.origins[variable.index()],
            Expr::MemberArray { size, .. } => Origin::Member { size: *size },
            // A constant step back is taken on purpose, as in `container_of`.
            Expr::Offset { bytes, .. } if is_negative(bytes) => Origin::Other,
            Expr::Offset { base, .. } => self.origin(base),
            Expr::Field { base, record, .. } => self.cast(self.origin(base), Some(*record)),
            _ => Origin::Other,
        }
    }

    /// A pointer to a struct that does not fit in the array is one to the whole.
    fn cast(&self, origin: Origin, target: Option<TypeId>) -> Origin {
        match (origin, target.map(|ty| &self.types[ty.index()])) {
            (Origin::Member { size }, Some(Type::Record(record))) if record.size > size => Origin::Other,
            _ => origin,
        }
    }

    fn as_declared(&self, origin: Origin, variable: &Variable) -> Origin {
        match variable.ty.map(|ty| &self.types[ty.index()]) {
            Some(Type::Pointer(target)) => self.cast(origin, *target),
            _ => origin,
        }
    }

    /// The start and the size of the member array that a pointer leads into.
    fn bounds(&self, pointer: &Expr) -> Option<(Expr, u64)> {
        let Origin::Member { size } = self.origin(pointer) else { return None };
        let mut root = pointer;
        while let Expr::Offset { base, .. } | Expr::Field { base, .. } = root {
            root = base;
        }
        match root {
            Expr::MemberArray { base, .. } => Some(((**base).clone(), size)),
            Expr::Var(variable, _) => Some((Expr::Var(self.starts[variable], self.scalar), size)),
            _ => None,
        }
    }

    fn distance(&self, pointer: &Expr, start: Expr) -> Expr {
        let (left, right) = (Box::new(pointer.clone()), Box::new(start));
        Expr::Binary { op: BinaryOp::Sub, left, right, bits: self.scalar.bits, signed_overflow: None }
    }

    fn check(&self, address: &Expr, length: Expr) -> Option<Command> {
        let (start, size) = self.bounds(address)?;
        Some(Command::Check(Check::InArray {
            offset: self.distance(address, start),
            length,
            size,
            array: InnerArray::Member,
        }))
    }

    /// The checks for the loads in some expressions, inner ones first.
    fn check_loads<'e>(&self, operands: impl IntoIterator<Item = &'e Expr>, statement: Position) -> Vec<Statement> {
        let mut checks = vec![];
        for operand in operands {
            let first = checks.len();
            operand.walk(&mut |part| {
                let Expr::Load { address, scalar, position } = part else { return };
                let position = if position.is_known() { *position } else { statement };
                checks.extend(self.check(address, self.bytes(*scalar)).map(|command| Statement { command, position }));
            });
            checks[first..].reverse();
        }
        checks
    }

    fn bytes(&self, scalar: Scalar) -> Expr {
        Expr::constant(scalar.bytes() as i64, self.scalar.bits)
    }

    fn is_from_member(&self, pointer: &Expr) -> bool {
        matches!(self.origin(pointer), Origin::Member { .. } | Origin::Mixed)
    }

    /// What has to come before a command other than a call.
    fn prelude(&self, command: &Command) -> Vec<Command> {
        let unfollowed = || Command::Assumption(UNFOLLOWED_MEMBER_POINTER.into());
        match command {
            _ if is_step(command) => vec![],
            Command::Assign { target, value } => match self.starts.get(target) {
                Some(&target) => {
                    let null = Expr::Const { value: 0, scalar: self.scalar };
                    vec![Command::Assign { target, value: self.bounds(value).map_or(null, |(start, _)| start) }]
                }
                None => Vec::from_iter(self.is_from_member(value).then(unfollowed)),
            },
            Command::Store { address, value } => {
                let check = self.check(address, self.bytes(value.scalar(self.scalar.bits)));
                check.into_iter().chain(self.is_from_member(value).then(unfollowed)).collect()
            }
            Command::Fill { destination, length, .. } => Vec::from_iter(self.check(destination, length.clone())),
            Command::Copy { destination, source, length } => {
                [destination, source].into_iter().filter_map(|end| self.check(end, length.clone())).collect()
            }
            _ => vec![],
        }
    }
}

impl Pass<'_> {
    /// More copies of one function would only slow the analysis down.
    const MOST_COPIES: usize = 16;

    fn rewrite(&mut self, function: &mut Function, sizes: &Sizes) {
        let mut pointers = Pointers::of(function, sizes, self.program);
        for (variable, origin) in (0..).map(VarId).zip(&pointers.origins) {
            if let Origin::Member { .. } = origin {
                pointers.starts.insert(variable, VarId(function.variables.len() as u32));
                function.variables.push(Variable {
                    name: None,
                    scalar: pointers.scalar,
                    ty: None,
                    holds_address: false,
                });
            }
        }
        let bounded = function.parameters.iter().zip(sizes).filter(|(_, size)| size.is_some());
        // A parameter that is later given other pointers still receives its start.
        let unused = |variables: &mut Vec<Variable>| {
            variables.push(Variable { name: None, scalar: pointers.scalar, ty: None, holds_address: false });
            VarId(variables.len() as u32 - 1)
        };
        let starts: Vec<VarId> = bounded
            .map(|(parameter, _)| {
                pointers.starts.get(parameter).copied().unwrap_or_else(|| unused(&mut function.variables))
            })
            .collect();
        function.parameters.extend(starts);

        let mut calls = vec![];
        for (index, block) in function.blocks.iter_mut().enumerate() {
            for mut statement in std::mem::take(&mut block.statements) {
                let position = statement.position;
                block.statements.extend(pointers.check_loads(statement.command.operands(), position));
                let mut prelude = pointers.prelude(&statement.command);
                if let Command::Call { callee, arguments, .. } = &mut statement.command {
                    match self.pass_bounds(callee, arguments, &pointers) {
                        Passing::Done => {}
                        Passing::Lost => prelude.push(Command::Assumption(UNFOLLOWED_MEMBER_POINTER.into())),
                        Passing::ToCopy(callee, sizes) => calls.push((index, block.statements.len(), callee, sizes)),
                    }
                }
                block.statements.extend(prelude.into_iter().map(|command| Statement { command, position }));
                block.statements.push(statement);
            }
            block.statements.extend(pointers.check_loads(block.terminator.operands(), block.position));
            if matches!(&block.terminator, Terminator::Return(values) if values.iter().any(|it| pointers.is_from_member(it)))
            {
                let command = Command::Assumption(UNFOLLOWED_MEMBER_POINTER.into());
                block.statements.push(Statement { command, position: block.position });
            }
        }
        for (block, statement, original, sizes) in calls {
            if let Command::Call { callee, .. } = &mut function.blocks[block].statements[statement].command {
                *callee = Expr::Function(self.copy_of(original, sizes));
            }
        }
        forget_anew(function);
    }

    fn pass_bounds(&self, callee: &Expr, arguments: &mut Vec<Expr>, pointers: &Pointers) -> Passing {
        let bounds: Vec<_> = arguments.iter().map(|argument| pointers.bounds(argument)).collect();
        let sizes: Sizes = bounds.iter().map(|bounds| bounds.as_ref().map(|(_, size)| *size)).collect();
        let Expr::Function(id) = *callee else {
            return if sizes.iter().any(Option::is_some) { Passing::Lost } else { Passing::Done };
        };
        let function = self.originals.get(&id).unwrap_or(self.program.function(id));
        if (self.is_modelled)(function) || !function.has_body() || sizes.iter().all(Option::is_none) {
            for (argument, (start, size)) in
                arguments.iter_mut().zip(bounds).filter_map(|(it, bounds)| Some((it, bounds?)))
            {
                if matches!(start, Expr::Var(variable, _) if pointers.starts.values().any(|it| *it == variable)) {
                    let (base, bytes) = (Box::new(start.clone()), Box::new(pointers.distance(argument, start)));
                    *argument = Expr::Offset { base: Box::new(Expr::MemberArray { base, size }), bytes };
                }
            }
            return Passing::Done;
        }
        let copies = self.copies.keys().filter(|(original, other)| *original == id && *other != sizes).count();
        if function.extra_arguments.is_some() || function.parameters.len() != sizes.len() || copies >= Self::MOST_COPIES
        {
            return Passing::Lost;
        }
        arguments.extend(bounds.into_iter().flatten().map(|(start, _)| start));
        Passing::ToCopy(id, sizes)
    }

    fn copy_of(&mut self, original: FunctionId, sizes: Sizes) -> FunctionId {
        *self.copies.entry((original, sizes.clone())).or_insert_with(|| {
            let function = self.originals.get(&original).unwrap_or(self.program.function(original));
            self.program.functions.push(Function { exported: false, ..function.clone() });
            let id = FunctionId(self.program.functions.len() as u32 - 1);
            self.pending.push((id, sizes));
            id
        })
    }
}

/// What becomes of the bounds of a call's arguments.
enum Passing {
    Done,
    Lost,
    ToCopy(FunctionId, Sizes),
}

/// The checks read temporaries later than the front end thought, and have added some.
fn forget_anew(function: &mut Function) {
    for block in &mut function.blocks {
        block.statements.retain_mut(|statement| {
            let Command::Forget(forgotten) = &mut statement.command else { return true };
            forgotten.retain(|variable| !function.variables[variable.index()].is_temporary());
            !forgotten.is_empty()
        });
    }
    forget_dead_temporaries(function);
}
