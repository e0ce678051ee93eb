//! Finds LLVM, compiles the C++ shim, and says how to link LLVM into a program.
//!
//! Cargo would pass `rustc-link-lib` on to everything that depends on this crate, the plugin included, which must
//! use the LLVM of its host. So the libraries are published as metadata, and each program's build script takes them:
//! `DEP_HEAPWISE_LLVM_LINK_ARGS` and `DEP_HEAPWISE_LLVM_CXX_FLAGS` hold words separated by tabs. So does
//! `DEP_HEAPWISE_LLVM_SYSTEM_LIBRARIES`, which is set if LLVM is static and needs nothing but libraries of those names.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Each supported major version, with the number that llvm-sys gives it.
const VERSIONS: [(u32, u32); 4] = [(19, 191), (20, 201), (21, 211), (22, 221)];

fn main() -> Result<(), String> {
    let config = find_llvm_config()?;
    let ask = |arguments: &[&str]| query(&config, arguments).ok_or(format!("{config:?} {arguments:?} failed"));

    let mut cxx_flags = vec!["-isystem".to_owned(), ask(&["--includedir"])?];
    let is_needed = |flag: &&str| ["-D", "-std", "-fno-rtti", "-fno-exceptions"].iter().any(|p| flag.starts_with(p));
    cxx_flags.extend(ask(&["--cxxflags"])?.split_whitespace().filter(is_needed).map(String::from));
    println!("cargo::rerun-if-changed=src/llvm/shim.cpp");
    let mut shim = cc::Build::new();
    shim.cpp(true).cpp_link_stdlib(None).debug(false).flags(&cxx_flags).file("src/llvm/shim.cpp");
    shim.compile("heapwise_llvm_shim");

    let mut link_args = vec![format!("-L{}", ask(&["--libdir"])?)];
    let (kind, libraries) = match ask(&["--link-static", "--libs", "irreader", "executionengine"]) {
        Ok(libraries) => ("--link-static", libraries),
        Err(_) => ("--link-shared", ask(&["--link-shared", "--libs"])?),
    };
    link_args.extend(libraries.split_whitespace().map(String::from));
    // llvm-config lists what any part of LLVM needs; reading IR uses neither of these.
    let is_used = |library: &&str| !library.contains("z3") && !library.contains("xml2");
    let system = Vec::from_iter(ask(&[kind, "--system-libs"])?.split_whitespace().filter(is_used).map(String::from));
    let names: Option<Vec<&str>> = system.iter().map(|library| library.strip_prefix("-l")).collect();
    if let Some(names) = names.filter(|_| kind == "--link-static") {
        println!("cargo::metadata=system_libraries={}", names.join("\t"));
    }
    link_args.extend(system);
    link_args.extend(cxx_runtime().iter().map(|&word| word.to_owned()));

    link_args.iter().for_each(|argument| println!("cargo::rustc-link-arg={argument}"));
    println!("cargo::metadata=link_args={}", link_args.join("\t"));
    println!("cargo::metadata=cxx_flags={}", cxx_flags.join("\t"));
    let version = ask(&["--version"])?;
    println!("cargo::metadata=version={version}");
    println!("cargo::metadata=tools={}", ask(&["--bindir"])?);
    println!("cargo::rustc-env=HEAPWISE_LLVM_VERSION={version}");
    println!("cargo::rustc-env=HEAPWISE_LLVM_TOOLS={}", ask(&["--bindir"])?);
    Ok(())
}

fn cxx_runtime() -> &'static [&'static str] {
    match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        // Loading the shared libstdc++ would take longer than reading a typical input.
        Ok("linux") => &["-Wl,-Bstatic", "-lstdc++", "-Wl,-Bdynamic", "-lm", "-lgcc_s", "-lgcc", "-lc"],
        _ => &["-lc++"],
    }
}

fn find_llvm_config() -> Result<PathBuf, String> {
    let is_chosen = |(major, _): &&(u32, u32)| env::var_os(format!("CARGO_FEATURE_LLVM{major}")).is_some();
    let [(major, binding)] = VERSIONS.iter().filter(is_chosen).collect::<Vec<_>>()[..] else {
        return Err("choose one LLVM, as in `--no-default-features --features llvm19`".into());
    };
    let variable = format!("LLVM_SYS_{binding}_PREFIX");
    println!("cargo::rerun-if-env-changed={variable}");
    let candidates = match env::var_os(&variable) {
        Some(prefix) => vec![Path::new(&prefix).join("bin/llvm-config")],
        None => vec![
            format!("llvm-config-{major}").into(),
            format!("/usr/lib/llvm-{major}/bin/llvm-config").into(),
            "llvm-config".into(),
        ],
    };
    let fits = |config: &PathBuf| query(config, &["--version"]).is_some_and(|v| v.starts_with(&format!("{major}.")));
    candidates
        .into_iter()
        .find(fits)
        .ok_or(format!("LLVM {major} not found: install llvm-{major}-dev or set {variable}"))
}

fn query(config: &Path, arguments: &[&str]) -> Option<String> {
    let output = Command::new(config).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
