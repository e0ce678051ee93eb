//! Links LLVM and clang into the binary, as the build scripts of their crates describe it.

use std::env::{var, var_os};
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What Rust's standard library links on Linux.
const RUNTIME: [&str; 7] = ["gcc_s", "util", "rt", "pthread", "m", "dl", "c"];
/// The functions of LLVM and the C library that every run needs. `scripts/list-hot-symbols` writes it.
const HOT_SYMBOLS: &str = "hot-symbols.txt";
const EMPTY_ARCHIVE: &[u8] = b"!<arch>\n";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=HEAPWISE_SHARED_LIBC");
    let llvm = var("DEP_HEAPWISE_LLVM_LINK_ARGS")?;
    if let Ok(clang) = var("DEP_HEAPWISE_CLANG_LINK_ARGS") {
        clang.split('\t').for_each(|argument| println!("cargo::rustc-link-arg={argument}"));
    }
    llvm.split('\t').for_each(|argument| println!("cargo::rustc-link-arg={argument}"));
    if var("CARGO_CFG_TARGET_OS")? != "linux" {
        return Ok(());
    }
    // Relocating their tables at each start would take longer than analysing a small program.
    println!("cargo::rustc-link-arg-bins=-no-pie");
    if var_os("HEAPWISE_SHARED_LIBC").is_none()
        && let Ok(needed) = var("DEP_HEAPWISE_LLVM_SYSTEM_LIBRARIES")
    {
        link_statically(RUNTIME.into_iter().chain(needed.split_whitespace()))?;
    }
    // Side by side, they take a run far fewer page faults. Only some linkers can do that.
    println!("cargo::rerun-if-changed={HOT_SYMBOLS}");
    let order = Path::new(&var("CARGO_MANIFEST_DIR")?).join(HOT_SYMBOLS);
    let ordering = format!("--symbol-ordering-file={}", order.display());
    pass_if_accepted(&["-Xlinker", &ordering, "-Wl,--no-warn-symbol-ordering"])
}

/// Gives the linker these arguments, if it can link an empty program with them.
fn pass_if_accepted(arguments: &[&str]) -> Result<(), Box<dyn Error>> {
    let probe = PathBuf::from(var("OUT_DIR")?).join("probe.rs");
    fs::write(&probe, "fn main() {}\n")?;
    let mut rustc = Command::new(var("RUSTC")?);
    rustc.arg(&probe).arg("-o").arg(probe.with_extension("")).args(["--target", &var("TARGET")?]);
    rustc.args(var("CARGO_ENCODED_RUSTFLAGS")?.split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(["-no-pie"].iter().chain(arguments).map(|argument| format!("-Clink-arg={argument}")));
    if rustc.output()?.status.success() {
        arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
    }
    Ok(())
}

/// Shared libraries cost a small program a tenth of its time. Without the archive of one, they all stay shared.
///
/// Cargo's own way, `crt-static`, would hold for the whole workspace, and the plugin is a shared library. Instead the
/// linker first searches a folder that has only archives.
fn link_statically<'a>(libraries: impl Iterator<Item = &'a str>) -> Result<(), Box<dyn Error>> {
    // Threads in a static program are reliable from glibc 2.34, which moved them into libc.
    let has_threads_in_libc = archive("pthread").is_some_and(|path| fs::read(path).is_ok_and(|it| it == EMPTY_ARCHIVE));
    let archives: Option<Vec<_>> = libraries.map(|name| Some((name, archive(name)?))).collect();
    let Some(archives) = archives.filter(|_| has_threads_in_libc) else { return Ok(()) };
    let folder = PathBuf::from(var("OUT_DIR")?);
    for (name, path) in archives {
        fs::write(folder.join(format!("lib{name}.a")), format!("INPUT(\"{}\")\n", path.display()))?;
    }
    let search = format!("-L{}", folder.display());
    pass_if_accepted(&[&search, "-static", "-Wl,--start-group", "-lgcc_s", "-lgcc", "-lc", "-Wl,--end-group"])
}

fn archive(library: &str) -> Option<PathBuf> {
    let name = if library == "gcc_s" { "gcc_eh" } else { library };
    let mut compiler = cc::Build::new().try_get_compiler().ok()?.to_command();
    let answer = String::from_utf8(compiler.arg(format!("-print-file-name=lib{name}.a")).output().ok()?.stdout).ok()?;
    let path = Path::new(answer.trim());
    (path.is_absolute() && path.is_file()).then(|| path.to_owned())
}
