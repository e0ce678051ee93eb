//! Programs, functions and their control-flow graphs.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::{Command, Expr, FileId, FunctionId, Scalar, Terminator, Type, TypeId, VarId};

/// A whole linked program for a little-endian target.
#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub struct Program {
    /// 32 or 64.
    pub pointer_bits: u8,
    /// Source files, as paths that open from the working directory.
    pub files: Vec<PathBuf>,
    pub types: Vec<Type>,
    pub globals: Vec<Global>,
    pub functions: Vec<Function>,
    /// Run in this order before `main`.
    pub constructors: Vec<FunctionId>,
    /// Run in this order after `main` returns or `exit` is called.
    pub destructors: Vec<FunctionId>,
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    /// A function, and those that its direct calls lead to.
    pub fn called_from(&self, function: FunctionId) -> BTreeSet<FunctionId> {
        let (mut found, mut pending) = (BTreeSet::from([function]), vec![function]);
        while let Some(caller) = pending.pop() {
            for statement in self.function(caller).blocks.iter().flat_map(|block| &block.statements) {
                if let Command::Call { callee: Expr::Function(callee), .. } = statement.command {
                    pending.extend(found.insert(callee).then_some(callee));
                }
            }
        }
        found
    }

    /// The functions that some code or initialiser names, other than to call them.
    #[doc(hidden)]
    pub fn address_taken(&self) -> BTreeSet<FunctionId> {
        let mut found = BTreeSet::new();
        let mut note = |expr: &Expr| found.extend(if let Expr::Function(id) = expr { Some(*id) } else { None });
        for block in self.functions.iter().flat_map(|function| &function.blocks) {
            for Statement { command, .. } in &block.statements {
                let is_direct = matches!(command, Command::Call { callee: Expr::Function(_), .. });
                command.operands().into_iter().skip(is_direct.into()).for_each(|operand| operand.walk(&mut note));
            }
            block.terminator.operands().iter().for_each(|operand| operand.walk(&mut note));
        }
        let cells = self.globals.iter().flat_map(|global| global.initial.iter().flatten());
        cells.for_each(|(_, cell)| cell.walk(&mut note));
        found
    }

    pub fn function_named(&self, name: &str) -> Option<FunctionId> {
        self.functions.iter().position(|function| function.name == name).map(|index| FunctionId(index as u32))
    }
}

/// A place in the source. Line 0 means that it is not known, and `file` is then meaningless.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub fn is_known(self) -> bool {
        self.line != 0
    }
}

/// A block of memory that lives as long as the program.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Global {
    pub name: String,
    pub position: Position,
    pub size: u64,
    pub ty: Option<TypeId>,
    pub read_only: bool,
    /// Whether code outside the program can name it.
    pub exported: bool,
    /// Constant expressions by ascending byte offset; all other bytes are zero. `None`: defined elsewhere.
    pub initial: Option<Vec<(u64, Expr)>>,
}

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub position: Position,
    /// Whether code outside the program can call it.
    pub exported: bool,
    /// A library model or start-up code: its faults are reported at the innermost call in the user's code.
    pub is_model: bool,
    /// An optimiser has rewritten it. It may then compute, and discard, signed arithmetic that the source skips.
    pub is_optimised: bool,
    /// Missing arguments are uninitialised, extra ones are dropped, others are cut or zero-extended to fit.
    pub parameters: Vec<VarId>,
    /// In a variadic function: receives the address of a stack block that holds the extra arguments, one after
    /// the other, each at the start of a slot of [`Scalar::slot_bytes`].
    ///
    /// With 64-bit pointers, the front end passes four more in front, which are the fields of x86-64's `va_list`:
    /// `gp_offset`, `fp_offset`, and the offsets in the block of `overflow_arg_area` and `reg_save_area`. A direct call
    /// of a function without a body has none, and its floating-point arguments are conversions ([`crate::FloatOp::Resize`]).
    pub extra_arguments: Option<VarId>,
    /// One for each scalar of the returned value.
    pub results: Vec<Scalar>,
    pub result_type: Option<TypeId>,
    pub variables: Vec<Variable>,
    /// Empty if the function has no body.
    pub blocks: Vec<BasicBlock>,
}

impl Function {
    pub fn has_body(&self) -> bool {
        !self.blocks.is_empty()
    }
}

/// A scalar whose address is never taken. It starts uninitialised.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Variable {
    /// The source name; `None` for a temporary. If `holds_address`, the name is that of the block it points to.
    pub name: Option<String>,
    pub scalar: Scalar,
    /// The source type of what `name` names.
    pub ty: Option<TypeId>,
    /// Whether it holds the address of a source variable that lives in a stack block.
    pub holds_address: bool,
}

impl Variable {
    /// Whether it stands for nothing in the source, and so keeps no block alive past its last use.
    pub fn is_temporary(&self) -> bool {
        self.name.is_none() && !self.holds_address
    }
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct BasicBlock {
    pub statements: Vec<Statement>,
    pub terminator: Terminator,
    /// The position of the terminator.
    pub position: Position,
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Statement {
    pub command: Command,
    pub position: Position,
}
