//! What the code that an entry leads to does with each pointer, found by unification in the manner of Steensgaard.
//!
//! Only guesses rest on it, so it may ignore aliasing that it does not see.

use heapwise_ir::{
    Command, Comparison, Expr, Function, FunctionId, GlobalId, Program, Scalar, Terminator, TypeId, VarId,
};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::callbacks::{Callback, Hook};

/// Values that flow into one another.
pub type Class = usize;

#[derive(Clone, Debug, Default)]
pub struct Use {
    pub is_read: bool,
    pub is_written: bool,
    pub is_freed: bool,
    /// Compared with null.
    pub is_tested: bool,
    /// More than its first element is accessed.
    pub is_indexed: bool,
    pub is_string: bool,
    /// Written to memory.
    pub is_stored: bool,
    pub call: Option<Callback>,
    /// The records whose fields are taken of it, the first one first.
    pub records: Vec<TypeId>,
    /// The widest scalar that is loaded or stored through it.
    pub scalar: Option<Scalar>,
    /// What is stored where it points.
    pub contents: Option<Class>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Variable(FunctionId, VarId),
    Result(FunctionId, usize),
    Global(GlobalId),
    /// The address of a field.
    Field(TypeId, u64),
}

struct IndirectCall {
    callee: Class,
    arguments: Vec<Class>,
    has_result: bool,
}

#[derive(Default)]
pub struct Uses {
    classes: FxHashMap<Source, Class>,
    parents: Vec<Class>,
    uses: Vec<Use>,
    functions: IndexSet<FunctionId>,
    indirect_calls: Vec<IndirectCall>,
    pub globals: IndexSet<GlobalId>,
    /// Whether the code can free memory, and so lose what a field that it never names points to.
    pub frees: bool,
    /// Whether some fields are accessed in ways that do not name them.
    pub hides_fields: bool,
}

impl Use {
    pub fn is_accessed(&self) -> bool {
        self.is_read || self.is_written || self.is_string || !self.records.is_empty() || self.call.is_some()
    }

    pub fn is_needed(&self) -> bool {
        self.is_accessed() || self.is_freed
    }

    pub fn record(&self) -> Option<TypeId> {
        self.records.first().copied()
    }

    fn note_record(&mut self, record: TypeId) {
        if !self.records.contains(&record) {
            self.records.push(record);
        }
    }

    /// What to expect of a field of which nothing is known.
    pub fn unknown() -> Use {
        Use { is_read: true, is_tested: true, ..Use::default() }
    }
}

impl Uses {
    pub fn of(program: &Program, entry: FunctionId) -> Uses {
        let mut uses = Uses::default();
        uses.functions.insert(entry);
        let (mut functions, mut globals) = (0, 0);
        loop {
            if let Some(&id) = uses.functions.get_index(functions) {
                functions += 1;
                uses.visit_function(program, id);
            } else if let Some(&id) = uses.globals.get_index(globals) {
                globals += 1;
                for (_, part) in program.globals[id.index()].initial.iter().flatten() {
                    uses.class(entry, part);
                }
            } else {
                uses.find_hooks(program);
                uses.find_indirect_frees(program);
                return uses;
            }
        }
    }

    /// A library that keeps the address of `free` calls it through a pointer.
    fn find_indirect_frees(&mut self, program: &Program) {
        let is_deallocator = |&id: &FunctionId| match program.function(id) {
            Function { is_model: true, parameters, results, .. } if results.is_empty() && parameters.len() == 1 => {
                self.of_variable(id, parameters[0]).is_freed
            }
            _ => false,
        };
        let keeps_free = self.functions.iter().any(is_deallocator);
        for IndirectCall { callee, arguments, has_result } in std::mem::take(&mut self.indirect_calls) {
            let by_hook = self.entry(callee).call.as_ref().and_then(Callback::freed);
            self.frees |= by_hook.is_some();
            let freed = by_hook.or((keeps_free && !has_result && arguments.len() == 1).then_some(0));
            if let Some(&argument) = freed.and_then(|place| arguments.get(place)) {
                self.entry(argument).is_freed = true;
            }
        }
    }

    fn find_hooks(&mut self, program: &Program) {
        let of_field = |(source, &class): (&Source, &Class)| match *source {
            Source::Field(record, offset) => Some((class, Hook::of_field(program, record, offset)?)),
            _ => None,
        };
        let mut fields: Vec<(Class, Hook)> = self.classes.iter().filter_map(of_field).collect();
        fields.sort_by_key(|(class, _)| *class);
        for (field, hook) in fields {
            let pointer = self.contents(field);
            if let Some(callback) = self.entry(pointer).call.as_mut().filter(|callback| callback.suits(hook)) {
                callback.hook.get_or_insert(hook);
            }
        }
    }

    pub fn of_variable(&self, function: FunctionId, variable: VarId) -> Use {
        self.of_source(Source::Variable(function, variable)).unwrap_or_default()
    }

    /// Of the field's address. `None` if the code never takes it.
    pub fn of_field(&self, record: TypeId, offset: u64) -> Option<Use> {
        self.of_source(Source::Field(record, offset))
    }

    pub fn of_contents(&self, pointer: &Use) -> Use {
        pointer.contents.map(|class| self.uses[self.find(class)].clone()).unwrap_or_default()
    }

    fn of_source(&self, source: Source) -> Option<Use> {
        Some(self.uses[self.find(*self.classes.get(&source)?)].clone())
    }

    fn find(&self, mut class: Class) -> Class {
        while self.parents[class] != class {
            class = self.parents[class];
        }
        class
    }

    fn fresh(&mut self) -> Class {
        self.parents.push(self.parents.len());
        self.uses.push(Use::default());
        self.parents.len() - 1
    }

    fn named(&mut self, source: Source) -> Class {
        let class = self.classes.get(&source).copied().unwrap_or_else(|| self.fresh());
        *self.classes.entry(source).or_insert(class)
    }

    fn entry(&mut self, class: Class) -> &mut Use {
        let root = self.find(class);
        self.parents[class] = root;
        &mut self.uses[root]
    }

    fn contents(&mut self, class: Class) -> Class {
        let contents = self.entry(class).contents.unwrap_or_else(|| self.fresh());
        *self.entry(class).contents.get_or_insert(contents)
    }

    fn unify(&mut self, left: Class, right: Class) {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.find(left), self.find(right));
            let (kept, merged) = (left.min(right), left.max(right));
            if kept == merged {
                continue;
            }
            self.parents[merged] = kept;
            let other = std::mem::take(&mut self.uses[merged]);
            let own = &mut self.uses[kept];
            own.is_read |= other.is_read;
            own.is_written |= other.is_written;
            own.is_freed |= other.is_freed;
            own.is_tested |= other.is_tested;
            own.is_indexed |= other.is_indexed;
            own.is_string |= other.is_string;
            own.is_stored |= other.is_stored;
            own.call = own.call.take().or(other.call);
            other.records.into_iter().for_each(|record| own.note_record(record));
            own.scalar = own.scalar.into_iter().chain(other.scalar).max_by_key(|scalar| scalar.bits);
            pending.extend(own.contents.zip(other.contents));
            own.contents = own.contents.or(other.contents);
        }
    }

    fn flow(&mut self, target: Source, value: Class) {
        let target = self.named(target);
        self.unify(target, value);
    }

    fn access(&mut self, function: FunctionId, address: &Expr, scalar: Scalar, is_write: bool) -> Class {
        let class = self.class(function, address);
        let pointer = self.entry(class);
        *(if is_write { &mut pointer.is_written } else { &mut pointer.is_read }) = true;
        pointer.scalar = pointer.scalar.filter(|known| known.bits >= scalar.bits).or(Some(scalar));
        self.contents(class)
    }

    fn class(&mut self, function: FunctionId, expr: &Expr) -> Class {
        match expr {
            Expr::Var(variable, _) => return self.named(Source::Variable(function, *variable)),
            Expr::Global(id) => {
                self.globals.insert(*id);
                return self.named(Source::Global(*id));
            }
            Expr::Function(id) => _ = self.functions.insert(*id),
            Expr::Load { address, scalar, .. } => return self.access(function, address, *scalar, false),
            Expr::Field { base, record, offset } => {
                let base = self.class(function, base);
                self.entry(base).note_record(*record);
                return self.named(Source::Field(*record, *offset));
            }
            Expr::MemberArray { base, .. } => return self.class(function, base),
            Expr::Offset { base, bytes } => {
                let (base, _) = (self.class(function, base), self.class(function, bytes));
                self.entry(base).is_indexed |= !matches!(**bytes, Expr::Const { value: 0, .. });
                return base;
            }
            Expr::Compare { op, left, right, .. } => {
                for (side, other) in [(left, right), (right, left)] {
                    let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
                    let class = self.class(function, side);
                    self.entry(class).is_tested |= is_equality && matches!(**other, Expr::Const { value: 0, .. });
                }
            }
            Expr::Binary { left, right, .. } => _ = [left, right].map(|side| self.class(function, side)),
            Expr::Cast { operand, .. } => _ = self.class(function, operand),
            Expr::Float { operands, .. } => operands.iter().for_each(|operand| _ = self.class(function, operand)),
            Expr::Const { .. } | Expr::Undefined(_) | Expr::Unknown(_) => {}
        }
        self.fresh()
    }

    fn visit_function(&mut self, program: &Program, id: FunctionId) {
        let function = program.function(id);
        self.hides_fields |= function.is_optimised;
        for block in &function.blocks {
            block.statements.iter().for_each(|statement| self.visit_command(program, id, &statement.command));
            for (index, operand) in block.terminator.operands().iter().enumerate() {
                let class = self.class(id, operand);
                if matches!(block.terminator, Terminator::Return(_)) {
                    self.flow(Source::Result(id, index), class);
                }
            }
        }
    }

    fn visit_command(&mut self, program: &Program, id: FunctionId, command: &Command) {
        if let Command::Store { address, value } = command {
            let contents = self.access(id, address, value.scalar(program.pointer_bits), true);
            let value = self.class(id, value);
            self.entry(value).is_stored = true;
            return self.unify(contents, value);
        }
        let operands: Vec<Class> = command.operands().into_iter().map(|operand| self.class(id, operand)).collect();
        match command {
            Command::Assign { target, .. } => self.flow(Source::Variable(id, *target), operands[0]),
            Command::Free(_) | Command::BlockSize { .. } => {
                (self.entry(operands[0]).is_freed, self.frees) = (true, true)
            }
            Command::StringLength { .. } => self.entry(operands[0]).is_string = true,
            Command::Fill { .. } | Command::Scramble { .. } => self.range(operands[0], true),
            Command::CheckReadable { .. } => self.range(operands[0], false),
            Command::Copy { .. } | Command::CompareBytes { .. } => {
                self.range(operands[0], matches!(command, Command::Copy { .. }));
                self.range(operands[1], false);
            }
            Command::Call { results, callee, arguments, .. } => {
                let caller: &Function = program.function(id);
                let Expr::Function(callee) = *callee else {
                    let parameters = arguments.iter().map(|argument| argument.scalar(program.pointer_bits)).collect();
                    let results = results.iter().map(|result| caller.variables[result.index()].scalar).collect();
                    return self.visit_indirect_call(&operands, Callback { parameters, results, hook: None });
                };
                for (parameter, &argument) in program.function(callee).parameters.iter().zip(&operands[1..]) {
                    self.flow(Source::Variable(callee, *parameter), argument);
                }
                for (index, result) in results.iter().enumerate() {
                    let returned = self.named(Source::Result(callee, index));
                    self.flow(Source::Variable(id, *result), returned);
                }
            }
            _ => {}
        }
    }

    fn visit_indirect_call(&mut self, operands: &[Class], callback: Callback) {
        let (callee, arguments) = (operands[0], operands[1..].to_vec());
        self.indirect_calls.push(IndirectCall { callee, arguments, has_result: !callback.results.is_empty() });
        let known = &mut self.entry(callee).call;
        *known = known.take().filter(|known| !known.results.is_empty()).or(Some(callback));
    }

    fn range(&mut self, address: Class, is_write: bool) {
        let pointer = self.entry(address);
        *(if is_write { &mut pointer.is_written } else { &mut pointer.is_read }) = true;
        pointer.is_indexed = true;
    }
}
