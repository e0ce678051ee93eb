//! A readable dump of programs, for tests and debugging. Nothing parses it.

mod code;

use std::fmt::{Display, Formatter, Result};

use crate::{Function, Program, Scalar, Type, TypeId, VarId};

/// Knows the names that indices stand for, as far as it is given them.
#[derive(Clone, Copy)]
struct Names<'a> {
    program: Option<&'a Program>,
    function: &'a Function,
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

impl Display for Scalar {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        if self.is_pointer { write!(out, "ptr") } else { write!(out, "i{}", self.bits) }
    }
}

impl Display for Function {
    /// Globals, functions and fields appear as numbers; [`Program::display_function`] knows their names.
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        Names { program: None, function: self }.fmt(out)
    }
}

impl Program {
    pub fn display_function<'a>(&'a self, function: &'a Function) -> impl Display + 'a {
        Names { program: Some(self), function }
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let names = Names { program: Some(self), function: &Function::default() };
        for (index, ty) in self.types.iter().enumerate() {
            let Type::Record(record) = ty else { continue };
            let fields = record.fields.iter();
            let fields = list(fields.map(|field| format!("{}@{}: {}", field.name, field.offset, names.ty(field.ty))));
            writeln!(out, "{} ({} bytes) {{ {fields} }}", names.ty(TypeId(index as u32)), record.size)?;
        }
        for global in &self.globals {
            let keyword = if global.read_only { "constant" } else { "global" };
            let ty = global.ty.map(|ty| format!(": {}", names.ty(ty))).unwrap_or_default();
            write!(out, "{keyword} {}{ty} ({} bytes)", global.name, global.size)?;
            if let Some(initial) = &global.initial {
                let cells = list(initial.iter().map(|(offset, value)| format!("{offset}: {}", names.expr(value))));
                write!(out, " = {{{cells}}}")?;
            }
            writeln!(out)?;
        }
        for (role, functions) in [("constructors", &self.constructors), ("destructors", &self.destructors)] {
            if !functions.is_empty() {
                writeln!(out, "{role} {}", list(functions.iter().map(|&id| self.function(id).name.clone())))?;
            }
        }
        self.functions.iter().try_for_each(|function| write!(out, "\n{}", self.display_function(function)))
    }
}

impl Display for Names<'_> {
    /// With `{:#}`, each line ends in its source position.
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let function = self.function;
        let parameters = function.parameters.iter().map(|&parameter| self.declaration(parameter));
        let extra = function.extra_arguments.map(|variable| format!("...{}", self.variable(variable)));
        write!(out, "fn {}({})", function.name, list(parameters.chain(extra)))?;
        if !function.results.is_empty() {
            write!(out, " -> {}", list(function.results.iter().map(Scalar::to_string)))?;
        }
        writeln!(out)?;
        for (index, block) in function.blocks.iter().enumerate() {
            writeln!(out, "b{index}:")?;
            let lines = block.statements.iter().map(|statement| (self.command(&statement.command), statement.position));
            for (line, position) in lines.chain([(self.terminator(&block.terminator), block.position)]) {
                match out.alternate() {
                    true => writeln!(out, "  {line}  // {}:{}", position.line, position.column)?,
                    false => writeln!(out, "  {line}")?,
                }
            }
        }
        Ok(())
    }
}

impl Names<'_> {
    fn variable(&self, id: VarId) -> String {
        let variable = &self.function.variables[id.index()];
        match &variable.name {
            Some(name) if variable.holds_address => format!("&{name}"),
            Some(name) => name.clone(),
            None => format!("%{}", id.0),
        }
    }

    fn declaration(&self, id: VarId) -> String {
        let variable = &self.function.variables[id.index()];
        let ty = variable.ty.filter(|_| self.program.is_some()).map(|ty| self.ty(ty));
        format!("{}: {}", self.variable(id), ty.unwrap_or_else(|| variable.scalar.to_string()))
    }

    fn ty(&self, id: TypeId) -> String {
        let Some(program) = self.program else { return format!("type{}", id.0) };
        match &program.types[id.index()] {
            Type::Int { bytes, signed } => format!("{}{}", if *signed { 's' } else { 'u' }, bytes * 8),
            Type::Float { bytes } => format!("f{}", bytes * 8),
            Type::Pointer(None) => "void*".into(),
            Type::Pointer(Some(target)) => format!("{}*", self.ty(*target)),
            Type::Record(record) => format!("{} {}", if record.is_union { "union" } else { "struct" }, record.name),
            Type::Array { element, count } => format!("{}[{}]", self.ty(*element), list(count.map(|n| n.to_string()))),
            Type::Function => "function".into(),
            Type::Opaque { name } => format!("opaque {name}"),
        }
    }
}
