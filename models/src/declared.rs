//! Calls of a function that has no body and no model, but a declaration with attributes.

use heapwise_ir::{AllocKind, Declaration, Expr, FunctionId, Reader, Requirement, Scalar, Stop};

use crate::body::Body;
use crate::value::{Operand, Value};
use crate::{AMPLE_BYTES, Model};

/// What goes round a direct call. The call itself stays, for all that the function may do besides.
pub fn wrapper(function: FunctionId, declared: &Declaration) -> Option<Model> {
    if declared.not_null.is_empty() && declared.freed.is_empty() && !declared.allocates {
        return None;
    }
    let declared = declared.clone();
    Some(Box::new(move |body| call(body, function, &declared)))
}

fn call(body: &mut Body, function: FunctionId, declared: &Declaration) {
    for &index in &declared.not_null {
        let pointer = body.pointer(index);
        body.require(pointer.differs(0), Requirement::NotNull);
    }
    let mut arguments = body.arguments.clone();
    for &index in declared.freed.range(..arguments.len()) {
        arguments[index] = 0.typed(body.pointer_type);
    }
    let kept = if declared.allocates { vec![] } else { body.call.results.clone() };
    let results = Vec::from_iter(kept.into_iter().map(|scalar| body.temporary(scalar)));
    body.invoke(&Value { expr: Expr::Function(function), scalar: body.pointer_type }, &arguments, &results);
    if declared.never_returns {
        return body.stop(Stop::Unreachable);
    }
    if !declared.freed.is_empty() && body.call.results.iter().any(|result| result.is_pointer) {
        // It may be like `realloc`, which frees nothing if it fails.
        body.give_if(Value::unknown(Scalar::BOOL), 0);
    }
    for &index in &declared.freed {
        body.take_on_trust(format!("`{}` frees argument {}, as it is declared to", body.call.name, index + 1));
        let pointer = body.pointer(index);
        body.free(&pointer);
    }
    if declared.allocates { allocate(body, declared) } else { body.give_all(results) }
}

fn allocate(body: &mut Body, declared: &Declaration) {
    body.take_on_trust(format!("`{}` returns a new block, as it is declared to", body.call.name));
    let factors = declared.size_factors.iter().filter_map(|index| body.arguments.get(*index));
    let factors = Vec::from_iter(factors.map(|factor| factor.typed(body.size_type)));
    let size = factors.into_iter().reduce(|left, right| crate::effects::saturating_product(body, &left, &right));
    let size = size.unwrap_or_else(|| unknown_size(body));
    // Nothing says who frees it, and without `free` it is not the program.
    let is_freeable = declared.passes_ownership || ["free", "realloc"].iter().any(|name| body.library.imports(name));
    let may_fail = body.library.allocation_may_fail && !declared.never_returns_null;
    if may_fail && !declared.passes_ownership {
        // Many such functions end the program instead, so a run has no say.
        let is_proof = body.is_read_by(Reader::Execution).negated();
        body.when(is_proof, |body| body.give_if(Value::unknown(Scalar::BOOL), 0));
    }
    let heap = AllocKind::Heap { zeroed: false, may_fail: may_fail && declared.passes_ownership };
    let block = body.allocate(&size, if is_freeable { heap } else { AllocKind::Library });
    body.give_if(block.equals(0), 0);
    body.scramble(&block, size);
    if !declared.passes_ownership {
        never_confirm_loss(body, &block);
    }
    body.give(block);
}

fn unknown_size(body: &mut Body) -> Value {
    let (size, is_execution) = (body.local(body.size_type, AMPLE_BYTES), body.is_read_by(Reader::Execution));
    body.when(is_execution.negated(), |body| {
        let any = crate::any_length(body, "the block");
        body.set(&size, any);
    });
    size
}

/// To a run, bytes that are overwritten with unknown ones may still be the pointer.
fn never_confirm_loss(body: &mut Body, block: &Value) {
    let (is_execution, word) = (body.is_read_by(Reader::Execution), body.pointer_type);
    body.when(is_execution, |body| {
        let cell = body.allocate(word.bytes() as i64, AllocKind::Stack { ty: None });
        body.store(&cell, word, block);
        body.scramble(&cell, word.bytes() as i64);
    });
}
