//! Tests of the front end, on what clang makes of C and on IR that is written out here.

mod bad_input;
mod linking;
mod semantics;
mod shape_of_code;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use heapwise_ir::Program;
use heapwise_llvm::{Input, load};

/// As the binary compiles C.
const UNOPTIMISED: &[&str] = &["-g", "-O0", "-Xclang", "-fsanitize-address-use-after-scope"];

/// Compiles to bitcode with the clang of the linked LLVM.
fn compile(name: &str, source: &str, flags: &[&str]) -> Input {
    let mut clang = Command::new(Path::new(env!("HEAPWISE_LLVM_TOOLS")).join("clang"))
        .args(["-w", "-c", "-emit-llvm", "--target=x86_64-linux-gnu", "-xc", "-", "-o", "-"])
        .args(flags)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("clang is installed beside LLVM");
    clang.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    let output = clang.wait_with_output().unwrap();
    assert!(output.status.success(), "{name} does not compile");
    Input { name: name.into(), bytes: output.stdout }
}

fn text(name: &str, ir: &str) -> Input {
    Input { name: name.into(), bytes: ir.into() }
}

fn lower(source: &str, flags: &[&str]) -> Program {
    load(&[compile("test.c", source, flags)]).unwrap()
}

/// The dump of one function, on one line.
fn code(program: &Program, name: &str) -> String {
    let function = program.function(program.function_named(name).unwrap());
    let dump = program.display_function(function).to_string();
    dump.lines().skip(1).map(str::trim).collect::<Vec<_>>().join("; ").replace(":;", ":")
}
