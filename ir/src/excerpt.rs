//! The part of a program that one function leads to, in a form that edits elsewhere leave unchanged.
//!
//! An edit renumbers functions, globals, types and lines. An excerpt counts only its own, in the same order.

use std::collections::BTreeSet;

use crate::{
    AllocKind, Command, Expr, FileId, Function, FunctionId, Global, GlobalId, Position, Program, Type, TypeId,
};

#[derive(Debug, Hash)]
pub struct Excerpt {
    pub program: Program,
    pub start: FunctionId,
    has_optimised_code: bool,
}

/// The lines that some excerpts mention, in ascending order.
pub struct Lines(Vec<(FileId, u32)>);

/// Whatever code says about the rest of its program.
enum Reference<'a> {
    Function(&'a mut FunctionId),
    Global(&'a mut GlobalId),
    Type(&'a mut TypeId),
    Position(&'a mut Position),
}

type Visit<'v> = &'v mut dyn FnMut(Reference);

/// A function, a global or a type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Function(FunctionId),
    Global(GlobalId),
    Type(TypeId),
}

impl Excerpt {
    /// It also has the variables that foreign code can name, and every type that can hold pointers in several places.
    pub fn of(program: &Program, start: FunctionId) -> Excerpt {
        let globals = (0..).map(GlobalId).zip(&program.globals).filter(|(_, it)| it.exported && !it.read_only);
        let types = (0..).map(TypeId).zip(&program.types).filter(|(_, ty)| is_aggregate(program, ty));
        let mut pending = vec![Item::Function(start)];
        pending.extend(globals.map(|(id, _)| Item::Global(id)).chain(types.map(|(id, _)| Item::Type(id))));

        let mut seen = BTreeSet::from_iter(pending.iter().copied());
        let (mut functions, mut globals, mut types) = (vec![], vec![], vec![]);
        while let Some(item) = pending.pop() {
            let note = &mut |reference: Reference| pending.extend(reference.item().filter(|it| seen.insert(*it)));
            match item {
                Item::Function(id) => functions.push((id, visited(program.function(id), visit_function, note))),
                Item::Global(id) => globals.push((id, visited(&program.globals[id.index()], visit_global, note))),
                Item::Type(id) => types.push((id, visited(&program.types[id.index()], visit_type, note))),
            }
        }

        let ((function_ids, functions), (global_ids, globals), (type_ids, types)) =
            (in_order(functions), in_order(globals), in_order(types));
        let has_optimised_code = program.functions.iter().any(|function| function.is_optimised);
        let program = Program { pointer_bits: program.pointer_bits, functions, globals, types, ..Program::default() };
        let mut excerpt = Excerpt { program, start, has_optimised_code };
        excerpt.visit(&mut |reference| match reference {
            Reference::Function(id) => id.0 = rank(&function_ids, id),
            Reference::Global(id) => id.0 = rank(&global_ids, id),
            Reference::Type(id) => id.0 = rank(&type_ids, id),
            Reference::Position(_) => {}
        });
        excerpt
    }

    fn visit(&mut self, visit: Visit) {
        visit(Reference::Function(&mut self.start));
        self.program.functions.iter_mut().for_each(|function| visit_function(function, visit));
        self.program.globals.iter_mut().for_each(|global| visit_global(global, visit));
        self.program.types.iter_mut().for_each(|ty| visit_type(ty, visit));
    }

    fn for_each_position(&mut self, mut visit: impl FnMut(&mut Position)) {
        self.visit(&mut |reference| {
            if let Reference::Position(position) = reference {
                visit(position);
            }
        });
    }
}

impl Lines {
    /// Makes the positions in the excerpts relative.
    pub fn take_from(excerpts: &mut [Excerpt]) -> Lines {
        let mut lines = BTreeSet::new();
        for excerpt in excerpts.iter_mut() {
            excerpt.for_each_position(|it| lines.extend(it.is_known().then_some((it.file, it.line))));
        }
        let lines = Lines(lines.into_iter().collect());
        for excerpt in excerpts {
            excerpt.for_each_position(|position| *position = lines.relative(*position).unwrap_or_default());
        }
        lines
    }

    /// The position with the rank of its line among these. `None` if it is on another.
    pub fn relative(&self, position: Position) -> Option<Position> {
        if !position.is_known() {
            return Some(position);
        }
        let rank = self.0.binary_search(&(position.file, position.line)).ok()?;
        Some(Position { file: FileId(0), line: rank as u32 + 1, ..position })
    }

    /// The inverse of [`Lines::relative`].
    pub fn absolute(&self, position: Position) -> Option<Position> {
        if !position.is_known() {
            return Some(position);
        }
        let &(file, line) = self.0.get(position.line as usize - 1)?;
        Some(Position { file, line, ..position })
    }
}

impl Reference<'_> {
    fn item(&self) -> Option<Item> {
        match self {
            Reference::Function(id) => Some(Item::Function(**id)),
            Reference::Global(id) => Some(Item::Global(**id)),
            Reference::Type(id) => Some(Item::Type(**id)),
            Reference::Position(_) => None,
        }
    }
}

fn is_aggregate(program: &Program, ty: &Type) -> bool {
    match ty {
        Type::Record(_) | Type::Opaque { .. } => true,
        Type::Array { element, .. } => !matches!(program.types[element.index()], Type::Int { .. } | Type::Float { .. }),
        Type::Int { .. } | Type::Float { .. } | Type::Pointer(_) | Type::Function => false,
    }
}

fn visited<T: Clone>(original: &T, visit_parts: fn(&mut T, Visit), visit: Visit) -> T {
    let mut copy = original.clone();
    visit_parts(&mut copy, visit);
    copy
}

fn in_order<Id: Copy + Ord, T>(mut items: Vec<(Id, T)>) -> (Vec<Id>, Vec<T>) {
    items.sort_by_key(|item| item.0);
    items.into_iter().unzip()
}

fn rank<Id: Ord>(ids: &[Id], id: &Id) -> u32 {
    ids.partition_point(|other| other < id) as u32
}

fn visit_function(function: &mut Function, visit: Visit) {
    visit(Reference::Position(&mut function.position));
    let types = function.variables.iter_mut().flat_map(|variable| &mut variable.ty).chain(&mut function.result_type);
    types.for_each(|ty| visit(Reference::Type(ty)));
    for block in &mut function.blocks {
        for statement in &mut block.statements {
            visit(Reference::Position(&mut statement.position));
            if let Command::Alloc { kind: AllocKind::Stack { ty: Some(ty) }, .. } = &mut statement.command {
                visit(Reference::Type(ty));
            }
            statement.command.operands_mut().into_iter().for_each(|operand| visit_expr(operand, visit));
        }
        visit(Reference::Position(&mut block.position));
        block.terminator.operands_mut().iter_mut().for_each(|operand| visit_expr(operand, visit));
    }
}

fn visit_global(global: &mut Global, visit: Visit) {
    visit(Reference::Position(&mut global.position));
    global.ty.iter_mut().for_each(|ty| visit(Reference::Type(ty)));
    global.initial.iter_mut().flatten().for_each(|(_, cell)| visit_expr(cell, visit));
}

fn visit_type(ty: &mut Type, visit: Visit) {
    match ty {
        Type::Pointer(Some(inner)) | Type::Array { element: inner, .. } => visit(Reference::Type(inner)),
        Type::Record(record) => record.fields.iter_mut().for_each(|field| visit(Reference::Type(&mut field.ty))),
        Type::Int { .. } | Type::Float { .. } | Type::Pointer(None) | Type::Function | Type::Opaque { .. } => {}
    }
}

fn visit_expr(expr: &mut Expr, visit: Visit) {
    expr.rewrite(&mut |part| match part {
        Expr::Function(id) => visit(Reference::Function(id)),
        Expr::Global(id) => visit(Reference::Global(id)),
        Expr::Field { record, .. } => visit(Reference::Type(record)),
        Expr::Load { position, .. } | Expr::Binary { signed_overflow: Some(position), .. } => {
            visit(Reference::Position(position))
        }
        _ => {}
    });
}
