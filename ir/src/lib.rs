//! The language of the paper (section 2.2), as control-flow graphs over machine integers.
//!
//! This crate knows neither LLVM nor any abstract domain. The comments on each construct are its semantics:
//! the concrete interpreter implements them and the abstract one over-approximates them.

mod check;
mod command;
mod declaration;
mod display;
mod excerpt;
mod expr;
mod fault;
mod forget;
pub mod liveness;
#[doc(hidden)]
pub mod naming;
mod primitive;
mod program;
mod prototype;
mod traverse;
mod types;

pub use check::{Check, InnerArray, Requirement, UNFOLLOWED_MEMBER_POINTER};
pub use command::{AllocKind, Command, InputSource, Reader, Stop, Terminator};
pub use declaration::Declaration;
#[doc(hidden)]
pub use excerpt::{Excerpt, Lines};
pub use expr::{BinaryOp, CastOp, Comparison, Expr, FloatOp, Scalar, sign_extend, truncate};
pub use fault::Kind;
pub use forget::forget_dead_temporaries;
pub use liveness::Liveness;
pub use primitive::Primitive;
pub use program::{BasicBlock, Function, Global, Position, Program, Statement, Variable};
pub use prototype::{CType, Layout, Member, Prototype, Prototypes};
pub use types::{Field, Record, Type};

macro_rules! index_types {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index_types! {
    /// An index into [`Program::functions`].
    FunctionId;
    /// An index into [`Program::globals`].
    GlobalId;
    /// An index into [`Program::types`].
    TypeId;
    /// An index into [`Program::files`].
    FileId;
    /// An index into [`Function::variables`].
    VarId;
    /// An index into [`Function::blocks`]. Block 0 is the entry, and nothing jumps to it.
    BlockId;
}
