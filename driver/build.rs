//! Links LLVM into the binary, as the front end's build script describes it.

fn main() {
    let arguments = std::env::var("DEP_HEAPWISE_LLVM_LINK_ARGS").expect("heapwise-llvm is a direct dependency");
    arguments.split('\t').for_each(|argument| println!("cargo::rustc-link-arg={argument}"));
    println!("cargo::rerun-if-changed=build.rs");
}
