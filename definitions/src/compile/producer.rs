//! Producers: choose a case, allocate its blocks, produce what it calls, assume its constraints, fill in the cells.

use heapwise_ir::{AllocKind, BlockId, Command, InputSource, Scalar, Stop};
use heapwise_models::{BYTE, Body, Operand, Value};

use super::scope::{Scope, address_of, field, widened};
use super::{Code, Compiler, INTEGER};
use crate::syntax::{Block, Call, Case, Cell, Contents, Term, VariableId};

/// A list is built in a loop, which costs the prover less than a recursion and keeps more.
struct Loop {
    head: BlockId,
    /// A stack cell that receives the root.
    root: Value,
    /// The address of the cell that is to point to the rest of the structure.
    link: Value,
}

const HEAP: AllocKind = AllocKind::Heap { zeroed: false, may_fail: false };

impl Compiler {
    pub(super) fn producer(&mut self, body: &mut Body, code: &Code) {
        let Code { definition, id, .. } = code;
        let own_calls = |case: &Case| case.calls.iter().filter(|call| call.definition == *id).count();
        let is_list = code.parameters[0].is_none() && definition.cases.iter().map(own_calls).max() == Some(1);
        let rounds = is_list.then(|| {
            let root = body.allocate(body.pointer_type.bytes() as i64, AllocKind::Stack { ty: None });
            body.store(&root, body.pointer_type, 0);
            let (link, head) = (body.local(body.pointer_type, &root), body.label());
            body.go_on_at(head);
            Loop { head, root, link }
        });
        // A search starts with choices of 0, which must give a small structure.
        let mut cases: Vec<(usize, &Case)> = (1..).zip(&definition.cases).collect();
        cases.sort_by_key(|(_, case)| case.calls.len());
        for (index, &(number, case)) in cases.iter().enumerate() {
            let next = (index + 1 < cases.len()).then(|| body.label());
            if let Some(next) = next {
                let what = format!("whether this `{}` is not of its case {number}", definition.name);
                let is_passed_over = body.choice(Scalar::BOOL, what);
                body.when(is_passed_over, |body| body.jump(next));
            }
            let mut scope = Scope::new(body, case, &code.parameters);
            self.produce_case(body, &mut scope, code, rounds.as_ref());
            next.into_iter().for_each(|next| body.go_on_at(next));
        }
    }

    fn produce_case(&mut self, body: &mut Body, scope: &mut Scope, code: &Code, rounds: Option<&Loop>) {
        let case = scope.case;
        for block in &case.blocks {
            self.allocate(body, scope, block, &code.definition.name);
        }
        let mut calls: Vec<&Call> = case.calls.iter().collect();
        let mut tail = None;
        while !calls.is_empty() {
            let call = calls.remove(self.next_call(&calls, code));
            let roots: Vec<VariableId> = calls.iter().chain([&call]).filter_map(|call| self.fresh_root(call)).collect();
            assume_settled(body, scope, &roots);
            for argument in &call.arguments {
                choose_all(body, scope, argument, &roots, false);
                forbid_overflow(body, scope, argument);
            }
            if let Some(link) = rounds.filter(|_| calls.is_empty()).and_then(|_| tail_link(scope, call)) {
                tail = code.next_round(scope, call, 1).map(|values| (link, values));
            }
            if tail.is_none() {
                self.call(body, scope, call);
            }
        }
        assume_settled(body, scope, &[]);
        while let Some(variable) = scope.missing() {
            choose_all(body, scope, &Term::of(variable), &[], true);
        }
        let mut link = None;
        // Until here the blocks were empty, so a callee that got one as an argument could reach nothing else.
        for block in &case.blocks {
            let Some(start) = scope.variable(block.base).map(|base| base.at(block.offset)) else { continue };
            for cell in block.cells() {
                let address = address_of(&start, block, cell);
                if tail.as_ref().is_some_and(|(root, _)| cell.value.as_variable() == Some(*root)) {
                    body.store(&address, cell.scalar, 0);
                    link = Some(address);
                } else {
                    store(body, scope, &address, cell);
                }
            }
        }
        finish_case(body, scope, code, rounds, link.zip(tail.map(|(_, values)| values)));
    }

    /// A call that needs the root of another waits for it. The function's own comes last, where it can be a jump.
    fn next_call(&self, calls: &[&Call], code: &Code) -> usize {
        let waits = |index: usize| {
            let needed = calls[index].arguments[usize::from(self.fresh_root(calls[index]).is_some())..].iter();
            let others = calls.iter().enumerate().filter(|(other, _)| *other != index);
            let roots: Vec<_> = others.filter_map(|(_, call)| self.fresh_root(call)).collect();
            needed.flat_map(Term::mentioned).any(|variable| roots.contains(&variable))
        };
        (0..calls.len()).min_by_key(|&index| (waits(index), calls[index].definition == code.id)).unwrap_or(0)
    }

    /// The root of a call, if the callee may allocate it.
    fn fresh_root(&self, call: &Call) -> Option<VariableId> {
        let cases = &self.definitions[call.definition].cases;
        call.root().filter(|_| cases.iter().any(|case| !case.blocks.is_empty() || !case.calls.is_empty()))
    }

    fn allocate(&mut self, body: &mut Body, scope: &mut Scope, block: &Block, name: &str) {
        let bases: Vec<VariableId> = scope.case.blocks.iter().map(|block| block.base).collect();
        let roots = bases.into_iter().chain(scope.case.calls.iter().filter_map(|call| self.fresh_root(call)));
        let reserved: Vec<VariableId> = roots.collect();
        assume_settled(body, scope, &reserved);
        if let Some(address) = scope.variable(block.base) {
            body.assume(address.differs(0));
            body.stop(Stop::Unsupported(format!("assuming a `{name}` at an address that is fixed beforehand")));
        }
        block.extent().into_iter().for_each(|extent| choose_all(body, scope, extent, &reserved, false));
        let extent = block.extent().and_then(|extent| scope.value(extent)).unwrap_or(0.typed(INTEGER));
        let width = body.pointer_type.bytes() as i64;
        let largest = i64::MAX >> (64 - body.pointer_type.bits);
        let start = match &block.contents {
            Contents::Cells { record, cells, .. } => {
                let end = cells.iter().map(|cell| cell.offset + cell.scalar.bytes()).max().unwrap_or(0);
                assume_within(body, &extent, end as i64, largest);
                let start = body.allocate(&extent, HEAP);
                match record.filter(|_| cells.is_empty()) {
                    Some(record) => body.local(start.scalar, field(&start, record, 0)),
                    None => start,
                }
            }
            Contents::Array { element, .. } => {
                assume_within(body, &extent, 0, largest / width);
                let count = body.local(body.size_type, &extent);
                let start = body.allocate(count.times(width), AllocKind::Heap { zeroed: true, may_fail: false });
                body.for_each_below(&count, |body, index| {
                    for root in self.invoke(body, *element, &[None]) {
                        body.store(&start.at(index.times(width)), root.scalar, root);
                    }
                });
                start
            }
            Contents::String => {
                let length = body.choice(Scalar::int(if width == 4 { 30 } else { 48 }), "the length of a string");
                let length = body.local(body.size_type, length);
                let start = body.allocate(length.plus(1), HEAP);
                body.store(&start.at(length), BYTE, 0);
                start
            }
            Contents::Freed => {
                let start = body.allocate(1, HEAP);
                body.free(&start);
                start
            }
        };
        scope.bind(block.base, &start.at(block.offset.wrapping_neg()));
    }
}

/// Returns, or else goes on with the cell that is to point to the rest and with the parameters for the rest.
fn finish_case(
    body: &mut Body,
    scope: &mut Scope,
    code: &Code,
    rounds: Option<&Loop>,
    rest: Option<(Value, Vec<Value>)>,
) {
    let open = scope.case.parameters.iter().take(if rest.is_some() { 1 } else { usize::MAX });
    open.for_each(|&parameter| choose_all(body, scope, &Term::of(parameter), &[], true));
    let mut results = code.results(scope);
    if let (Some(Loop { head, root, link }), Some(Some(own))) = (rounds, results.first()) {
        body.store(link, own.scalar, own);
        if let Some((next_link, values)) = rest {
            body.set(link, next_link);
            code.set_parameters(body, values);
            return body.jump(*head);
        }
        results[0] = Some(body.load(root, own.scalar));
    }
    body.give_all(results.into_iter().flatten());
}

/// The root of a call, if all that the case does with it is to store it once.
fn tail_link(scope: &Scope, call: &Call) -> Option<VariableId> {
    let root = call.arguments[0].as_variable().filter(|&root| !scope.is_known(root))?;
    let is_stored = scope.case.cells().any(|cell| cell.value.as_variable() == Some(root));
    (is_stored && scope.case.occurrences(root) == 2).then_some(root)
}

fn store(body: &mut Body, scope: &mut Scope, address: &Value, cell: &Cell) {
    choose_all(body, scope, &cell.value, &[], true);
    let Some(value) = scope.value(&cell.value) else { return };
    if !cell.scalar.is_pointer && !value.scalar.is_pointer && cell.scalar.bits < 64 {
        let span = 1i64 << (cell.scalar.bits - u8::from(cell.signed));
        assume_within(body, &value, if cell.signed { -span } else { 0 }, span - 1);
    } else if !cell.scalar.is_pointer && !value.scalar.is_pointer && !cell.signed && is_constrained(scope, cell) {
        // A negative number would meet the constraints as a small one, and be stored as a huge one.
        body.assume(value.signed_below(0).negated());
    }
    body.store(address, cell.scalar, value);
}

fn is_constrained(scope: &Scope, cell: &Cell) -> bool {
    cell.value.mentioned().any(|variable| scope.case.occurrences(variable) > 1)
}

fn assume_within(body: &mut Body, value: &Value, low: i64, high: i64) {
    body.assume(value.signed_below(low).negated());
    body.assume(value.signed_above(high).negated());
}

/// A parameter that counts down must not wrap, or the prover could not tie it to a length.
fn forbid_overflow(body: &mut Body, scope: &Scope, argument: &Term) {
    let Some(base) = argument.base().and_then(|base| scope.variable(base)) else { return };
    match argument.constant {
        _ if base.scalar.is_pointer => {}
        0 => {}
        step @ ..0 => body.assume(base.signed_below(i64::MIN.wrapping_sub(step)).negated()),
        step => body.assume(base.signed_above(i64::MAX - step).negated()),
    }
}

fn assume_settled(body: &mut Body, scope: &mut Scope, reserved: &[VariableId]) {
    scope.settle(reserved).into_iter().for_each(|condition| body.assume(condition));
}

/// Gives any value to each integer in `term` that has none yet, and to each such pointer if asked to.
fn choose_all(body: &mut Body, scope: &mut Scope, term: &Term, reserved: &[VariableId], with_pointers: bool) {
    let case = scope.case;
    for id in term.mentioned().filter(|&id| with_pointers || !case.variables[id].is_pointer) {
        if scope.is_known(id) {
            continue;
        }
        let variable = &case.variables[id];
        // A value that has the type of its cell needs no further bounds.
        let (scalar, signed) = match case.cells().find(|cell| cell.value.as_variable() == Some(id)) {
            _ if variable.is_pointer => (body.pointer_type, false),
            Some(cell) if cell.scalar.bits < 64 => (cell.scalar, cell.signed),
            _ => (INTEGER, true),
        };
        let name = if variable.name.is_empty() { "_" } else { &variable.name };
        let source = InputSource::Environment { description: format!("`{name}` in {}", body.call.name), signed };
        let value = body.define(scalar, |target| Command::Input { target, source });
        scope.bind(id, &widened(&value, signed));
        assume_settled(body, scope, reserved);
    }
}
