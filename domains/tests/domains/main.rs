//! Tests of the layers above the numeric one, through the library's interface and without LLVM.

mod laws;
mod lists;
mod ownership;
mod paper;
mod sample;
