//! Links LLVM and clang into the binary, as the build scripts of their crates describe it.

use std::env::var;

fn main() {
    let llvm = var("DEP_HEAPWISE_LLVM_LINK_ARGS").expect("heapwise-llvm is a direct dependency");
    if let Ok(clang) = var("DEP_HEAPWISE_CLANG_LINK_ARGS") {
        clang.split('\t').for_each(|argument| println!("cargo::rustc-link-arg={argument}"));
    }
    llvm.split('\t').for_each(|argument| println!("cargo::rustc-link-arg={argument}"));
    if var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // Relocating their tables at each start would take longer than analysing a small program.
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
