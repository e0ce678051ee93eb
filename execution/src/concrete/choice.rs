//! All that a run leaves open is asked of a [`Chooser`].

use heapwise_ir::{FunctionId, InputSource, Scalar, sign_extend};

use super::Moment;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source<'p> {
    Input(&'p InputSource),
    /// The result of a function without a body.
    External(FunctionId),
    /// 1 if the allocation fails.
    Allocation,
    Uninitialised,
}

#[derive(Clone, Copy, Debug)]
pub struct Request<'p> {
    /// Stands for the place in the program that asks, and is the same in every run.
    pub key: u64,
    pub scalar: Scalar,
    pub source: Source<'p>,
}

impl Request<'_> {
    pub fn is_float(&self) -> bool {
        matches!(self.source, Source::Input(InputSource::Function { c_type, .. }) if c_type == "float" || c_type == "double")
    }

    /// An answer as the program reads it.
    pub fn number(&self, value: u64) -> i128 {
        let is_signed = match self.source {
            Source::Input(InputSource::Function { signed, .. } | InputSource::Environment { signed, .. }) => *signed,
            _ => self.scalar.bits > 1,
        };
        if is_signed { sign_extend(value, self.scalar.bits).into() } else { value.into() }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Choice<'p> {
    pub request: Request<'p>,
    pub value: u64,
    pub moment: Moment,
}

pub trait Chooser {
    /// Bits above the width are ignored.
    fn choose(&mut self, request: &Request) -> u64;
}
