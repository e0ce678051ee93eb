//! What earlier calls may have left in a library's globals. Their initial values would prove only the first call.

use heapwise_ir::{AllocKind, Command, Expr, GlobalId, Program, Scalar, Stop, Type, TypeId, naming};
use heapwise_models::{Body, Operand, Value};
use rustc_hash::FxHashSet;

/// Each of them doubles the states that a proof starts with.
const MOST_POINTERS: usize = 8;

/// The user's variables among `used` that are not constant, and whether any code may change each.
pub fn variables(
    program: &Program,
    used: impl Iterator<Item = GlobalId>,
    changed: &FxHashSet<GlobalId>,
) -> Vec<(GlobalId, bool)> {
    let is_variable = |id: &GlobalId| {
        let global = &program.globals[id.index()];
        !global.read_only && global.initial.is_some() && !global.name.starts_with("libc ")
    };
    used.filter(is_variable).map(|id| (id, changed.contains(&id))).collect()
}

/// The globals whose address is used for anything but reading.
pub fn changeable(program: &Program) -> FxHashSet<GlobalId> {
    let mut found = FxHashSet::default();
    for block in program.functions.iter().flat_map(|function| &function.blocks) {
        for command in block.statements.iter().map(|statement| &statement.command) {
            for (index, operand) in command.operands().into_iter().enumerate() {
                let is_read = match command {
                    Command::StringLength { .. }
                    | Command::CompareBytes { .. }
                    | Command::CheckReadable { .. }
                    | Command::Check(_) => true,
                    Command::Copy { .. } => index == 1,
                    _ => false,
                };
                collect_addresses(operand, is_read, &mut found);
            }
        }
        block.terminator.operands().iter().for_each(|operand| collect_addresses(operand, false, &mut found));
    }
    let initialisers = program.globals.iter().flat_map(|global| global.initial.iter().flatten());
    initialisers.for_each(|(_, cell)| collect_addresses(cell, false, &mut found));
    found
}

/// The globals whose addresses `expr` may hand on. If it `is_read`, it is an address that is only read from.
fn collect_addresses(expr: &Expr, is_read: bool, found: &mut FxHashSet<GlobalId>) {
    match expr {
        Expr::Global(id) => found.extend((!is_read).then_some(*id)),
        Expr::Load { address, .. } => collect_addresses(address, true, found),
        Expr::Field { base, .. } | Expr::MemberArray { base, .. } | Expr::Cast { operand: base, .. } => {
            collect_addresses(base, is_read, found);
        }
        Expr::Offset { base: left, bytes: right } | Expr::Binary { left, right, .. } => {
            [left, right].into_iter().for_each(|operand| collect_addresses(operand, is_read, found));
        }
        Expr::Compare { left, right, .. } => {
            [left, right].into_iter().for_each(|operand| collect_addresses(operand, true, found))
        }
        Expr::Float { operands, .. } => operands.iter().for_each(|operand| collect_addresses(operand, false, found)),
        _ => {}
    }
}

/// The cells of a global that start as the addresses of library functions, such as `malloc`.
pub fn hooks(program: &Program, id: GlobalId) -> Vec<(u64, Expr)> {
    let is_hook =
        |(_, cell): &&(u64, Expr)| matches!(cell, Expr::Function(function) if program.function(*function).is_model);
    program.globals[id.index()].initial.iter().flatten().filter(is_hook).cloned().collect()
}

/// Gives the globals any contents, but for their hooks. A pointer may be the only one to a block, so that a function
/// which overwrites it is not proved free of leaks.
pub fn disturb(body: &mut Body, globals: &[GlobalId]) {
    let mut owners = 0;
    for &id in globals {
        let (program, pointer) = (&*body.library.program, body.pointer_type);
        let (global, hooks) = (program.globals[id.index()].clone(), hooks(program, id));
        let mut offsets = vec![];
        match global.ty {
            Some(ty) => data_pointers(program, ty, 0, &mut offsets),
            None => offsets
                .extend((0..global.size / pointer.bytes()).map(|word| word * pointer.bytes()).take(MOST_POINTERS + 1)),
        }
        owners += offsets.len();
        if owners > MOST_POINTERS {
            return body.stop(Stop::Unsupported(format!("what earlier calls may have stored in `{}`", global.name)));
        }
        let address = Value { expr: Expr::Global(id), scalar: pointer };
        body.scramble(&address, global.size as i64);
        for offset in offsets {
            let is_owner = body.choice(Scalar::BOOL, format!("whether `{}` owns a block", global.name));
            body.when(is_owner, |body| {
                let block = body.allocate(0.typed(body.size_type), AllocKind::Heap { zeroed: false, may_fail: false });
                body.store(&address.at(offset as i64), pointer, block);
            });
        }
        for (offset, expr) in hooks {
            body.store(&address.at(offset as i64), pointer, Value { expr, scalar: pointer });
        }
    }
}

/// Stops soon after there are too many.
fn data_pointers(program: &Program, ty: TypeId, offset: u64, found: &mut Vec<u64>) {
    match &program.types[ty.index()] {
        Type::Pointer(target) if target.is_none_or(|target| program.types[target.index()] != Type::Function) => {
            found.push(offset)
        }
        Type::Record(record) => {
            record.fields.iter().for_each(|field| data_pointers(program, field.ty, offset + field.offset, found))
        }
        Type::Array { element, count } => {
            let size = naming::size_of(program, *element).unwrap_or(0);
            for index in 0..count.unwrap_or(0).min(MOST_POINTERS as u64 + 1) {
                if found.len() <= MOST_POINTERS {
                    data_pointers(program, *element, offset + index * size, found);
                }
            }
        }
        _ => {}
    }
}
