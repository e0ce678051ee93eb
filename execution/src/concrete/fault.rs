//! The ways a run ends, and what is known of a fault.

use heapwise_ir::{BinaryOp, Expr, FunctionId, InnerArray, Requirement, Stop};
use heapwise_outcome::Kind;

use super::{BlockRef, Moment};

/// It is a whole word, so that a `Result` of a value is copied by aligned moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub enum End {
    /// The program exited or aborted.
    Stopped,
    /// Whether or not the property forbids the fault.
    Faulted,
    /// An assumption failed.
    Excluded,
    OutOfSteps,
    /// What comes next depends on something that the interpreter does not compute, or needs too much memory.
    Inconclusive,
}

#[derive(Clone, Copy, Debug)]
pub struct Fault<'p> {
    pub kind: Kind,
    pub moment: Moment,
    pub block: Option<BlockRef>,
    pub cause: Cause<'p>,
    /// The faulty pointer, if the user's code names it.
    pub pointer: Option<&'p Expr>,
}

#[derive(Clone, Copy, Debug)]
pub enum Cause<'p> {
    Access {
        operation: Operation,
        address: u64,
        length: u64,
    },
    Arithmetic {
        op: BinaryOp,
        left: u64,
        right: u64,
        bits: u8,
    },
    OutsideArray {
        array: InnerArray,
        size: u64,
        offset: u64,
        length: u64,
    },
    /// The addresses of the destination and the source.
    Overlap {
        starts: [u64; 2],
    },
    Unmet(Requirement),
    ClosedTwice,
    Uninitialised(Use),
    /// A dangling pointer is given to this function, which has no body.
    DanglingArgument(FunctionId),
    Stop(&'p Stop),
    /// The last pointer to the block went, and with it the way to `others` more.
    Lost {
        others: usize,
    },
    /// The block, and `others` more, could still be reached when the program ended.
    NeverFreed {
        others: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Read,
    Write,
    Free,
    Call,
}

/// What a value is needed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Branch,
    Index,
    Size,
}
