//! Compiles the C++ side, if clang's static libraries are installed beside the chosen LLVM.
//!
//! `DEP_HEAPWISE_CLANG_LINK_ARGS` then holds what a program must link ahead of LLVM, as words separated by tabs.

use std::env;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Clang's C++ interface changes with each major version.
const MAJOR_VERSION: &str = "22";
const CLANG_LIBRARIES: &str = "CodeGen Frontend Driver Options Parse Serialization Sema APINotes Edit \
    AnalysisLifetimeSafety Analysis ASTMatchers AST Lex Basic Support";
const LLVM_COMPONENTS: &str = "bitwriter coverage frontenddriver frontendhlsl frontendopenmp objcarcopts option \
    windowsdriver plugins";

fn main() -> Result<(), Box<dyn Error>> {
    let front_end = |key: &str| env::var(format!("DEP_HEAPWISE_LLVM_{key}"));
    println!("cargo::rustc-check-cfg=cfg(built_in)");
    println!("cargo::rerun-if-changed=src/compile.cpp");
    println!("cargo::rerun-if-env-changed=HEAPWISE_NO_BUILT_IN_CLANG");
    let is_wanted = env::var_os("HEAPWISE_NO_BUILT_IN_CLANG").is_none()
        && env::var("CARGO_CFG_TARGET_OS")? == "linux"
        && front_end("VERSION")?.split('.').next() == Some(MAJOR_VERSION);
    let tools = PathBuf::from(front_end("TOOLS")?);
    if is_wanted && let Some(link_args) = find_libraries(&tools.join("llvm-config")) {
        let mut shim = cc::Build::new();
        shim.cpp(true).cpp_link_stdlib(None).debug(false).flags(front_end("CXX_FLAGS")?.split('\t'));
        shim.file("src/compile.cpp").compile("heapwise_clang");
        println!("cargo::rustc-cfg=built_in");
        println!("cargo::rustc-env=HEAPWISE_INSTALLED_CLANG={}", tools.join("clang").display());
        println!("cargo::metadata=link_args={}", link_args.join("\t"));
    }
    Ok(())
}

fn find_libraries(config: &Path) -> Option<Vec<String>> {
    let ask = |arguments: &str| {
        let output = Command::new(config).args(arguments.split(' ')).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    let folder = PathBuf::from(ask("--libdir")?);
    // So that installing or removing the libraries takes effect.
    println!("cargo::rerun-if-changed={}", folder.display());
    let archives: Vec<_> = CLANG_LIBRARIES.split(' ').map(|name| folder.join(format!("libclang{name}.a"))).collect();
    let header = Path::new(&ask("--includedir")?).join("clang/Driver/Driver.h");
    let llvm = ask(&format!("--link-static --libs {LLVM_COMPONENTS}"))?;
    (header.is_file() && archives.iter().all(|archive| archive.is_file())).then(|| {
        let archives = archives.iter().map(|archive| archive.display().to_string());
        let libraries = archives.chain(llvm.split_whitespace().map(String::from));
        ["-Wl,--start-group".into()].into_iter().chain(libraries).chain(["-Wl,--end-group".into()]).collect()
    })
}
