//! Why inputs could not be loaded.

/// Each message names the input that it concerns.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    #[error("there is no input to load")]
    NoInput,
    #[error("{input} is empty")]
    Empty { input: String },
    #[error("{input} is {what}, not LLVM IR; pass the C source, or compile it with `clang -g -c -emit-llvm`")]
    NotIr { input: String, what: &'static str },
    #[error("{input} is beyond what Heapwise reads: {limit}")]
    TooLarge { input: String, limit: String },
    #[error(
        "{input} is bitcode from LLVM {producer}, newer than the LLVM {linked} in this build of Heapwise; \
         pass the C source, or compile it with an older clang"
    )]
    NewerBitcode { input: String, producer: String, linked: String },
    #[error("{input} is not valid LLVM IR: {reason}")]
    Invalid { input: String, reason: String },
    #[error("{input} is for {target}; Heapwise analyses little-endian targets with 32-bit or 64-bit pointers")]
    UnsupportedTarget { input: String, target: String },
    #[error("{first} has {first_bits}-bit pointers and {second} has {second_bits}-bit ones, so they cannot be linked")]
    PointerWidths { first: String, first_bits: u32, second: String, second_bits: u32 },
    #[error("`{symbol}` is defined in both {first} and {second}")]
    DuplicateSymbol { symbol: String, first: String, second: String },
    #[error("cannot start a process to check {input}: {cause}")]
    Isolation { input: String, cause: std::io::Error },
}
