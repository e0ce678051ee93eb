//! Compiles the C++ side of the pass. The library is not linked with LLVM: it uses that of the tool that loads it.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let front_end = |key: &str| std::env::var(format!("DEP_HEAPWISE_LLVM_{key}"));
    println!("cargo::rerun-if-changed=src/pass.cpp");
    let mut pass = cc::Build::new();
    pass.cpp(true).debug(false).opt_level(0).flags(front_end("CXX_FLAGS")?.split('\t')).file("src/pass.cpp");
    pass.compile("heapwise_pass");

    println!("cargo::rustc-check-cfg=cfg(has_code_generation_hook)");
    if front_end("VERSION")?.split('.').next().unwrap_or_default().parse::<u32>()? >= 22 {
        println!("cargo::rustc-cfg=has_code_generation_hook");
    }

    // The tests compare the pass with the front end as the binary uses it.
    front_end("LINK_ARGS")?.split('\t').for_each(|argument| println!("cargo::rustc-link-arg-tests={argument}"));
    println!("cargo::rustc-env=HEAPWISE_LLVM_TOOLS={}", front_end("TOOLS")?);
    Ok(())
}
