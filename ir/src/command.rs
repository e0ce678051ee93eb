//! Commands and the ways a basic block ends.

use serde::{Deserialize, Serialize};

use crate::{BlockId, Check, Expr, Primitive, TypeId, VarId};

/// Sizes and lengths count bytes, and are unsigned and as wide as a pointer.
/// A range of length 0 is valid at any address.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Command {
    /// `target = value`
    Assign { target: VarId, value: Expr },
    /// `*address = value`
    Store { address: Expr, value: Expr },
    /// The variables become uninitialised: they left their scope, or are temporaries past their last use.
    Forget(Vec<VarId>),
    /// `target` gets any value of its type.
    Input { target: VarId, source: InputSource },
    /// The 8-bit `target` gets the number of the [`Reader`], so that a library model can tell each what it can use.
    /// What a proof is told must cover all that the real function does.
    AskReader { target: VarId },
    /// Executions in which the one-bit condition is 0 do not exist.
    Assume(Expr),
    /// `target` gets the address of a new block.
    Alloc { target: VarId, size: Expr, kind: AllocKind },
    /// `free(address)`, which does nothing on null.
    Free(Expr),
    /// The stack block that starts at this address dies. Does nothing if there is no such live block.
    EndLifetime(Expr),
    /// `target` gets the size of the live heap block that starts at `address`. Faults as `free` would, also on null.
    BlockSize { target: VarId, address: Expr },
    /// `memmove`. Copies pointers and uninitialised bytes as they are.
    Copy { destination: Expr, source: Expr, length: Expr },
    /// `memset`, with an 8-bit `byte`.
    Fill { destination: Expr, byte: Expr, length: Expr },
    /// Writes bytes that Heapwise does not compute, as [`Expr::Unknown`] is.
    Scramble { destination: Expr, length: Expr },
    /// Faults unless the range can be read.
    CheckReadable { address: Expr, length: Expr },
    /// `target = strnlen(address, limit)`, or `strlen` without a limit.
    StringLength { target: VarId, address: Expr, limit: Option<Expr> },
    /// `target` gets -1, 0 or 1: the sign of `memcmp(left, right, length)`. Both ranges must be readable.
    CompareBytes { target: VarId, left: Expr, right: Expr, length: Expr },
    /// Calling a function without a body gives unknown results and may change all that the function can reach.
    /// Results that the callee does not return are uninitialised. Stack blocks of the callee die when it returns.
    Call { results: Vec<VarId>, callee: Expr, arguments: Vec<Expr> },
    /// Changes nothing; a `safe` verdict lists this text as an assumption if the command is reachable.
    Assumption(String),
    /// Faults if the property includes the check, and it fails.
    Check(Check),
    /// Does what the [`Primitive`] says.
    Primitive { results: Vec<VarId>, primitive: Primitive, arguments: Vec<Expr> },
}

/// What is running the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reader {
    Execution,
    ExactProof,
    WideningProof,
}

impl Reader {
    /// A model cannot know how precise a proof is where it runs.
    #[deprecated = "every widening proof is `WideningProof`"]
    #[allow(non_upper_case_globals, reason = "it keeps the name of a released variant")]
    pub const ArrayProof: Reader = Reader::WideningProof;
}

/// Where an arbitrary value comes from, which decides whether a reproducer can set it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum InputSource {
    /// The result of a function that a reproducer can define, such as `__VERIFIER_nondet_int`.
    Function { name: String, c_type: String, signed: bool },
    /// A choice of the environment that a real run can make, such as `argc` or whether `fopen` fails.
    Environment { description: String, signed: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AllocKind {
    /// If `may_fail`, the result may be null instead. A block of more than half the address space never exists.
    Heap { zeroed: bool, may_fail: bool },
    /// Lives until [`Command::EndLifetime`] or the return of the function.
    Stack { ty: Option<TypeId> },
    /// Zeroed memory of the C library, such as `argv`: it never dies, is never lost, and cannot be freed.
    Library,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Terminator {
    Jump(BlockId),
    /// On a one-bit condition.
    Branch {
        condition: Expr,
        then: BlockId,
        otherwise: BlockId,
    },
    Return(Vec<Expr>),
    Stop(Stop),
}

/// Why an execution goes no further. Variables stay in scope, so stopping loses no block.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Stop {
    /// The program ends normally.
    Exit,
    Abort,
    /// A failed `assert`, with the text of its condition if that is known.
    AssertionFailure(Option<String>),
    /// A call of `reach_error` or `__VERIFIER_error`.
    ReachError,
    /// LLVM's `unreachable`: behaviour is undefined, so nothing is known from here on.
    Unreachable,
    /// A construct without a model, such as "inline assembly".
    Unsupported(String),
}

impl Command {
    /// The expressions that the command evaluates, in order.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Command::Forget(_) | Command::Input { .. } | Command::AskReader { .. } | Command::Assumption(_) => vec![],
            Command::Assign { value: only, .. }
            | Command::Assume(only)
            | Command::Alloc { size: only, .. }
            | Command::Free(only)
            | Command::EndLifetime(only)
            | Command::BlockSize { address: only, .. } => vec![only],
            Command::Store { address, value } => vec![value, address],
            Command::Copy { destination, source: second, length }
            | Command::Fill { destination, byte: second, length } => vec![destination, second, length],
            Command::Scramble { destination: address, length } | Command::CheckReadable { address, length } => {
                vec![address, length]
            }
            Command::StringLength { address, limit, .. } => [address].into_iter().chain(limit).collect(),
            Command::CompareBytes { left, right, length, .. } => vec![left, right, length],
            Command::Call { callee, arguments, .. } => [callee].into_iter().chain(arguments).collect(),
            Command::Check(check) => check.operands(),
            Command::Primitive { arguments, .. } => arguments.iter().collect(),
        }
    }

    /// The variables that the command overwrites.
    pub fn targets(&self) -> &[VarId] {
        match self {
            Command::Assign { target, .. }
            | Command::Input { target, .. }
            | Command::AskReader { target }
            | Command::Alloc { target, .. }
            | Command::BlockSize { target, .. }
            | Command::StringLength { target, .. }
            | Command::CompareBytes { target, .. } => std::slice::from_ref(target),
            Command::Forget(variables)
            | Command::Call { results: variables, .. }
            | Command::Primitive { results: variables, .. } => variables,
            _ => &[],
        }
    }
}

impl Terminator {
    pub fn operands(&self) -> &[Expr] {
        match self {
            Terminator::Branch { condition, .. } => std::slice::from_ref(condition),
            Terminator::Return(values) => values,
            Terminator::Jump(_) | Terminator::Stop(_) => &[],
        }
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        let targets = match *self {
            Terminator::Jump(target) => [Some(target), None],
            Terminator::Branch { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Terminator::Return(_) | Terminator::Stop(_) => [None, None],
        };
        targets.into_iter().flatten()
    }
}
