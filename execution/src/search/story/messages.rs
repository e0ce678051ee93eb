//! The words for a fault.

use heapwise_ir::naming::{self, is_atom};
use heapwise_ir::{BinaryOp, Expr, InnerArray, Program, Requirement, Stop, VarId, sign_extend};
use heapwise_outcome::{Kind, Note};

use crate::concrete::{Block, BlockKind, BlockRef, Cause, Fault, Machine, Operation, Source, Use};

pub(super) fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

/// The source variable that lives in a stack block or global, if it is still in scope.
pub(super) fn variable_in<'p>(program: &'p Program, machine: &Machine<'p, '_>, block: BlockRef) -> Option<&'p str> {
    match machine.block(block).kind {
        BlockKind::Global(id) => Some(program.globals[id.index()].name.as_str()).filter(|name| is_atom(name)),
        BlockKind::Stack(_) => machine.frames().rev().find_map(|frame| {
            let variables = (0..).map(VarId).zip(&frame.function.variables);
            let mut holders = variables.filter(|(_, variable)| variable.holds_address);
            holders.find(|&(id, _)| machine.variable(frame, id).block == Some(block))?.1.name.as_deref()
        }),
        _ => None,
    }
}

/// Such as "a heap block of 16 bytes" or "`buffer` (8 bytes)".
fn describe<'p>(program: &'p Program, machine: &Machine<'p, '_>, reference: BlockRef) -> String {
    let block = machine.block(reference);
    let size = bytes(block.size);
    match (variable_in(program, machine, reference), block.kind) {
        _ if block.is_handle => "a descriptor or stream".into(),
        (Some(name), _) => format!("`{name}` ({size})"),
        (_, BlockKind::Heap) if block.size == heapwise_models::AMPLE_BYTES as u64 => "a heap block".into(),
        (_, BlockKind::Heap) => format!("a heap block of {size}"),
        (_, BlockKind::Stack(_)) if program.function(block.born.site.function).name == crate::explore::CLIENT => {
            format!("the caller's block of {size}")
        }
        (_, BlockKind::Stack(_)) => {
            format!("a local variable of `{}`", program.function(block.born.site.function).name)
        }
        (_, BlockKind::Global(id)) if program.globals[id.index()].read_only => format!("a constant of {size}"),
        (_, BlockKind::Global(_)) => format!("a static variable of {size}"),
        (_, BlockKind::Function(id)) => format!("the function `{}`", program.function(id).name),
        (_, BlockKind::Library | BlockKind::Disguise) => format!("a block of {size} that belongs to the C library"),
    }
}

/// The faulty pointer as the source writes it, without the fields that are taken of it.
pub(super) fn pointer_text(program: &Program, fault: &Fault) -> Option<String> {
    let mut pointer = fault.pointer?;
    while let Expr::Field { base, .. } | Expr::MemberArray { base, .. } | Expr::Offset { base, .. } = pointer {
        pointer = base;
    }
    let source = naming::Source { program, function: program.function(fault.moment.site.function) };
    source.expression(pointer).filter(|text| !text.starts_with('&') && !matches!(pointer, Expr::Const { .. }))
}

pub(super) fn headline<'p>(program: &'p Program, machine: &Machine<'p, '_>, fault: &Fault) -> String {
    let block = fault.block.map(|block| describe(program, machine, block)).unwrap_or_default();
    let more = |others: usize| format!("{others} more block{}", if others == 1 { "" } else { "s" });
    match fault.cause {
        Cause::Access { operation, address, length } => {
            let offset = fault.block.map_or(address, |block| address.wrapping_sub(machine.block(block).address));
            let offset = sign_extend(offset, program.pointer_bits);
            access(fault.kind, operation, length, offset, pointer_text(program, fault), &block)
        }
        Cause::Arithmetic { .. } if fault.kind == Kind::DivisionByZero => "division by zero".into(),
        Cause::Arithmetic { op, left, right, bits } => {
            let op = if op == BinaryOp::SignedRem { BinaryOp::SignedDiv } else { op };
            let (left, symbol, right) = (sign_extend(left, bits), naming::operator(op), sign_extend(right, bits));
            format!("signed overflow: {left} {symbol} {right} does not fit in {bits} bits")
        }
        Cause::OutsideArray { array, size, offset, length } => {
            let array = if array == InnerArray::Member { "a member array" } else { "a vector" };
            let offset = sign_extend(offset, program.pointer_bits);
            format!("access of {} at offset {offset} of {array} of {}", bytes(length), bytes(size))
        }
        Cause::Overlap { starts } => {
            let start = fault.block.map_or(0, |block| machine.block(block).address);
            let [to, from] = starts.map(|address| sign_extend(address.wrapping_sub(start), program.pointer_bits));
            format!("the destination at offset {to} and the source at offset {from} of {block} overlap")
        }
        Cause::Unmet(Requirement::NoOverflow) => "signed overflow: the result does not fit its type".into(),
        Cause::Unmet(Requirement::IsStream) => "this pointer is used as a stream, and is none".into(),
        Cause::Unmet(Requirement::IsJumpBuffer) => "`longjmp` is given a buffer that `setjmp` has not filled".into(),
        Cause::Unmet(Requirement::NotNull) => "null is passed for a parameter that is declared `nonnull`".into(),
        Cause::Unmet(Requirement::IsInitialised) => "a variable is read before it has a value".into(),
        Cause::ClosedTwice => format!("{block} is closed again"),
        Cause::Uninitialised(Use::Branch) => "a branch rests on an uninitialised value".into(),
        Cause::Uninitialised(Use::Index) => "an index rests on an uninitialised value".into(),
        Cause::Uninitialised(Use::Size) => "a size rests on an uninitialised value".into(),
        Cause::Lost { .. } if fault.kind == Kind::HandleLeak => format!("{block} is lost while it is open"),
        Cause::DanglingArgument(callee) => {
            let pointer = pointer_text(program, fault).map_or("a pointer".into(), |name| format!("`{name}`"));
            let end = if fault.kind == Kind::UseAfterFree { "has been freed" } else { "has ended its lifetime" };
            format!("`{}` is given {pointer}, whose block {end}", program.function(callee).name)
        }
        Cause::Stop(Stop::AssertionFailure(Some(text))) => format!("the assertion `{text}` fails"),
        Cause::Stop(Stop::ReachError) => "the error function is called".into(),
        Cause::Stop(_) => "an assertion fails".into(),
        Cause::Lost { others: 0 } => format!("{block} is lost"),
        Cause::Lost { others } => format!("{block} is lost, and {} with it", more(others)),
        Cause::NeverFreed { others: 0 } => format!("the program ends without freeing {block}"),
        Cause::NeverFreed { others } => format!("the program ends without freeing {block} and {}", more(others)),
    }
}

fn access(kind: Kind, operation: Operation, length: u64, offset: i64, pointer: Option<String>, block: &str) -> String {
    let (action, direction) = match operation {
        Operation::Read => ("read", "from"),
        Operation::Write => ("write", "to"),
        Operation::Free => ("free", "of"),
        Operation::Call => ("call", "of"),
    };
    let by = if operation == Operation::Free { "of" } else { "through" };
    let via = |adjective: &str, article: &str| match &pointer {
        Some(name) => format!("{action} {by} the {adjective} pointer `{name}`"),
        None => format!("{action} {by} {article} {adjective} pointer"),
    };
    let through = pointer.as_ref().map(|name| format!(" through `{name}`")).unwrap_or_default();
    match kind {
        Kind::NullDereference => via("null", "a"),
        Kind::UncheckedAllocation => format!("{}, which a failed allocation returned", via("null", "a")),
        Kind::UninitializedPointer => via("uninitialised", "an"),
        Kind::UseAfterFree => format!("{action}{through} {direction} a block that has been freed"),
        Kind::UseAfterScope => format!("{action}{through} {direction} {block} after the end of its lifetime"),
        Kind::OutOfBounds => format!("{action} of {} at offset {offset} of {block}", bytes(length)),
        Kind::WriteToConstant => format!("write{through} to {block}, which is read-only"),
        Kind::DoubleFree => format!("{block} is freed again{through}"),
        _ if block.is_empty() => format!("{}, which is {offset:#x}", via("invalid", "an")),
        Kind::InvalidFree if offset != 0 => format!("free of an address at offset {offset} of {block}"),
        Kind::InvalidFree => format!("free of {block}, which is not on the heap"),
        _ => format!("{}, which points to {block}", via("invalid", "an")),
    }
}

/// Where the block came from, and where it went.
pub(super) fn notes(program: &Program, machine: &Machine, fault: &Fault) -> Vec<Note> {
    let mut notes = vec![];
    if let Some(Block { kind, born, released, is_live, is_handle, .. }) = fault.block.map(|block| machine.block(block))
    {
        let (birth, death) = match kind {
            BlockKind::Global(id) => ((program.globals[id.index()].position, "declared here"), ""),
            BlockKind::Stack(_) if program.function(born.site.function).name == crate::explore::CLIENT => return notes,
            BlockKind::Stack(_) => ((born.site.position, "declared here"), "its lifetime ends here"),
            BlockKind::Heap if *is_handle => ((born.site.position, "opened here"), "closed here"),
            BlockKind::Library if !is_live => ((born.site.position, "mapped here"), "unmapped here"),
            BlockKind::Heap => ((born.site.position, "allocated here"), "freed here"),
            _ => return notes,
        };
        notes.push(Note { position: birth.0, message: birth.1.into() });
        notes.extend((!is_live).then(|| Note { position: released.site.position, message: death.into() }));
    }
    if fault.kind == Kind::UncheckedAllocation {
        let mut allocations =
            machine.choices().iter().rev().filter(|choice| choice.request.source == Source::Allocation);
        // One that was not chosen to fail has failed for its size.
        let failed = allocations.clone().find(|choice| choice.value != 0).or(allocations.next());
        notes.extend(
            failed
                .map(|choice| Note { position: choice.moment.site.position, message: "this allocation fails".into() }),
        );
    }
    if fault.kind == Kind::UninitializedValue {
        let read = machine.choices().iter().rev().find(|choice| choice.request.source == Source::Uninitialised);
        let position = read.map(|choice| choice.moment.site.position);
        let position = position.filter(|position| position.line != fault.moment.site.position.line);
        notes.extend(
            position.map(|position| Note { position, message: "the latest read of uninitialised memory".into() }),
        );
    }
    notes.retain(|note| note.position.is_known());
    notes
}
