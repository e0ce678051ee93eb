//! Prints what Heapwise makes of LLVM IR: `cargo run -p heapwise-llvm --example dump -- a.ll b.bc`

use std::io::Write;
use std::process::ExitCode;

use heapwise_llvm::Input;

fn dump() -> Result<(), Box<dyn std::error::Error>> {
    let mut inputs = Vec::new();
    for path in std::env::args_os().skip(1) {
        let name = path.to_string_lossy().into_owned();
        let bytes = std::fs::read(&path).map_err(|cause| format!("cannot read {name}: {cause}"))?;
        inputs.push(Input { name, bytes });
    }
    let text = heapwise_llvm::load(&inputs)?.to_string();
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}

fn main() -> ExitCode {
    dump().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}
