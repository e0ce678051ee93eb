//! Consumers: take the first case whose constraints hold, free its blocks, and consume what it calls.
//!
//! Freeing is what checks separation: a block that is visited twice is used after it was freed.

use heapwise_ir::{BlockId, Stop};
use heapwise_models::{Body, Operand, Value};

use super::scope::{Scope, address_of, widened};
use super::{Code, Compiler, INTEGER};
use crate::syntax::{Block, Call, Case, Cell, Contents, VariableId};

/// The parts of a case that are still to be visited.
struct Agenda<'a> {
    blocks: Vec<&'a Block>,
    calls: Vec<&'a Call>,
}

impl Compiler {
    pub(super) fn consumer(&mut self, body: &mut Body, code: &Code) {
        let (head, failure) = (body.label(), body.label());
        body.go_on_at(head);
        for case in &code.definition.cases {
            let next = body.label();
            let mut scope = Scope::new(body, case, &code.parameters);
            self.consume_case(body, &mut scope, code, [head, next, failure]);
            body.go_on_at(next);
        }
        body.go_on_at(failure);
        body.stop(Stop::AssertionFailure(None));
    }

    /// Up to its first free or call, a case can still give way to the `next`.
    fn consume_case(&mut self, body: &mut Body, scope: &mut Scope, code: &Code, [head, next, failure]: [BlockId; 3]) {
        let case = scope.case;
        let mut agenda = Agenda { blocks: case.blocks.iter().collect(), calls: case.calls.iter().collect() };
        let mut otherwise = next;
        loop {
            let mut visited = vec![];
            test_settled(body, scope, otherwise);
            while let Some(index) = agenda.blocks.iter().position(|block| scope.is_known(block.base)) {
                let block = agenda.blocks.remove(index);
                visited.extend(read(body, scope, block, otherwise).map(|start| (block, start)));
                test_settled(body, scope, otherwise);
            }
            for (block, start) in visited {
                self.release(body, block, &start);
            }
            otherwise = failure;
            let is_ready = |call: &&Call| scope.value(&call.arguments[0]).is_some();
            let ready = agenda.calls.iter().enumerate().filter(|(_, call)| is_ready(call));
            let open = |call: &Call| call.arguments.iter().filter(|term| scope.value(term).is_none()).count();
            let Some((index, _)) = ready.min_by_key(|(_, call)| (call.definition == code.id, open(call))) else {
                break;
            };
            let call = agenda.calls.remove(index);
            let is_last = agenda.calls.is_empty() && agenda.blocks.is_empty() && scope.missing().is_none();
            if let Some(values) = code.next_round(scope, call, 0).filter(|_| is_last) {
                code.set_parameters(body, values);
                return body.jump(head);
            }
            self.call(body, scope, call);
        }
        let roots = agenda.calls.iter().flat_map(|call| call.arguments[0].mentioned());
        let needed = agenda.blocks.iter().map(|block| block.base).chain(roots).chain(case.parameters.iter().copied());
        let is_lacking = |variable: &VariableId| !scope.is_known(*variable);
        if let Some(variable) = scope.missing().or(needed.into_iter().find(is_lacking)) {
            let name = Some(&*case.variables[variable].name).filter(|name| !name.is_empty()).unwrap_or("_");
            let what = format!("a check of `{}` in which `{name}` cannot be computed", code.definition.name);
            return body.stop(Stop::Unsupported(what));
        }
        body.give_all(code.results(scope).into_iter().flatten());
    }

    fn release(&mut self, body: &mut Body, block: &Block, start: &Value) {
        if let Contents::Array { element, .. } = block.contents {
            let width = body.pointer_type.bytes() as i64;
            let count = body.block_size(start).over(width);
            body.for_each_below(&count, |body, index| {
                let root = body.load(&start.at(index.times(width)), body.pointer_type);
                self.invoke(body, element, &[Some(root)]);
            });
        }
        body.free(start);
    }
}

fn test_settled(body: &mut Body, scope: &mut Scope, otherwise: BlockId) {
    scope.settle(&[]).into_iter().for_each(|condition| body.jump_unless(condition, otherwise));
}

/// Ties a block's size and cells to their terms, and returns its address.
fn read(body: &mut Body, scope: &mut Scope, block: &Block, otherwise: BlockId) -> Option<Value> {
    let base = scope.variable(block.base)?;
    body.jump_unless(base.differs(0), otherwise);
    let start = base.at(block.offset);
    match &block.contents {
        Contents::Cells { size, cells, .. } => {
            let actual = body.block_size(&start).typed(INTEGER);
            let end = cells.iter().map(|cell| cell.offset + cell.scalar.bytes()).max().unwrap_or(0);
            body.jump_unless(actual.below(end as i64).negated(), otherwise);
            for cell in cells {
                // `_` and the like say nothing of the cell.
                if cell.value.base().is_none_or(|only| scope.is_known(only) || scope.case.occurrences(only) > 1) {
                    let value = body.load(&address_of(&start, block, cell), cell.scalar);
                    let value = as_integer(body, scope.case, cell, &value);
                    scope.equate(&cell.value, value);
                }
            }
            scope.equate(size, actual);
        }
        Contents::Array { count, .. } => {
            let (actual, width) = (body.block_size(&start).typed(INTEGER), body.pointer_type.bytes() as i64);
            body.jump_unless(actual.modulo(width).equals(0), otherwise);
            scope.equate(count, actual.over(width));
        }
        Contents::String => drop(body.length(&start)),
        Contents::Freed => body.stop(Stop::Unsupported("a check that a block has been freed".into())),
    }
    Some(start)
}

/// The value of a cell, in the 64 signed bits that constraints are computed with. A field as wide as that can hold
/// numbers for which they would wrap.
fn as_integer(body: &mut Body, case: &Case, cell: &Cell, value: &Value) -> Value {
    if cell.scalar.is_pointer || cell.scalar.bits < INTEGER.bits {
        return widened(value, cell.signed);
    }
    let variable = cell.value.as_variable();
    if !cell.signed && (cell.value.variables.is_empty() || variable.is_some_and(|it| case.only_bounds(it))) {
        // Against a constant, all larger numbers behave like the greatest one.
        return body.minimum(value, &i64::MAX.typed(INTEGER));
    }
    let terms = case.terms().filter(|term| term.mentioned().any(|other| Some(other) == variable));
    let (low, high) = terms.fold((i64::MIN, i64::MAX), |(low, high), term| {
        let weight = term.variables.iter().fold(0i64, |sum, part| sum.saturating_add(part.1.saturating_abs())).max(1);
        (
            low.max((i64::MIN - term.constant.clamp(-i64::MAX, 0)) / weight),
            high.min((i64::MAX - term.constant.max(0)) / weight),
        )
    });
    let refuse = |body: &mut Body| {
        body.stop(Stop::Unsupported("a check of a field whose value is too large to compute with".into()))
    };
    body.when(value.signed_above(high), refuse);
    body.when(value.signed_below(if cell.signed { low } else { 0 }), refuse);
    value.clone()
}
