//! From bytes to a verified module.

use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;
use inkwell::support::LLVMString;

use crate::{Input, LoadError, llvm, llvm_version};

const MAX_BYTES: usize = 1 << 30;
/// LLVM's parser recurses on brackets.
const MAX_NESTING: usize = 1000;

const BITCODE_MAGIC: [&[u8]; 2] = [b"BC\xC0\xDE", b"\xDE\xC0\x17\x0B"];
const OTHER_FORMATS: [(&[u8], &str); 9] = [
    (b"\x7FELF", "an object file or executable"),
    (b"\xCF\xFA\xED\xFE", "an object file or executable"),
    (b"\xCE\xFA\xED\xFE", "an object file or executable"),
    (b"\x64\x86", "an object file"),
    (b"MZ", "an executable"),
    (b"\0asm", "a WebAssembly module"),
    (b"!<arch>\n", "an archive"),
    (b"!<thin>\n", "an archive"),
    (b"\x1F\x8B", "a compressed file"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Anywhere,
    /// Its output needs no verifying.
    Compiler,
}

fn is_bitcode(bytes: &[u8]) -> bool {
    BITCODE_MAGIC.iter().any(|magic| bytes.starts_with(magic))
}

/// Refuses what can be refused without LLVM.
pub fn check_format(input: &Input) -> Result<(), LoadError> {
    let (bytes, input) = (input.bytes.as_slice(), input.name.clone());
    if bytes.trim_ascii().is_empty() {
        Err(LoadError::Empty { input })
    } else if bytes.len() > MAX_BYTES {
        Err(LoadError::TooLarge { input, limit: format!("it is over {} MiB", MAX_BYTES >> 20) })
    } else if let Some(&(_, what)) = OTHER_FORMATS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        Err(LoadError::NotIr { input, what })
    } else if is_bitcode(bytes) {
        Ok(())
    } else if bytes.contains(&0) {
        // LLVM reads NUL as white space, so a file of zeros would be an empty, and safe, program.
        Err(LoadError::NotIr { input, what: "binary data" })
    } else if nesting(bytes) > MAX_NESTING {
        Err(LoadError::TooLarge { input, limit: format!("its brackets nest over {MAX_NESTING} deep") })
    } else {
        Ok(())
    }
}

/// The greatest depth of brackets, outside strings and comments.
fn nesting(text: &[u8]) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    let mut bytes = text.iter();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => _ = bytes.find(|&&byte| byte == b'"'),
            b';' => _ = bytes.find(|&&byte| byte == b'\n' || byte == b'\r'),
            b'(' | b'[' | b'{' | b'<' => {
                depth += 1;
                deepest = deepest.max(depth);
            }
            b')' | b']' | b'}' | b'>' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    deepest
}

pub fn parse<'c>(context: &'c Context, input: &Input, origin: Origin) -> Result<Module<'c>, LoadError> {
    check_format(input)?;
    if is_bitcode(&input.bytes) {
        check_producer(input)?;
    }
    let bytes = input.bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&input.bytes);
    let name = input.name.replace('\0', " ");
    let invalid = |message: LLVMString| {
        // LLVM writes `name:line:column: error: ...`, or as much of that as it knows.
        let message = message.to_string_lossy();
        let message = message.strip_prefix(&format!("{name}:")).unwrap_or(&message).replacen("error: ", "", 1);
        let line = if message.starts_with(|first: char| first.is_ascii_digit()) { "line " } else { "" };
        LoadError::Invalid { input: input.name.clone(), reason: format!("{line}{}", summary(&message)) }
    };
    let buffer = MemoryBuffer::create_from_memory_range_copy(bytes, &name);
    let module = context.create_module_from_ir(buffer).map_err(invalid)?;
    if origin == Origin::Anywhere {
        module.verify().map_err(invalid)?;
    }
    Ok(module)
}

/// A newer writer may use records that this reader would misread without complaint.
fn check_producer(input: &Input) -> Result<(), LoadError> {
    let major = |version: &str| version.split('.').next()?.parse::<u32>().ok();
    let linked = llvm_version();
    match llvm::bitcode_producer(&input.bytes).as_deref().and_then(|producer| producer.strip_prefix("LLVM")) {
        Some(producer) if major(producer) > major(&linked) => {
            Err(LoadError::NewerBitcode { input: input.name.clone(), producer: summary(producer), linked })
        }
        _ => Ok(()),
    }
}

/// The start of a message from LLVM, which may quote any amount of the input, control characters and all.
pub fn summary(message: &str) -> String {
    const LINES: usize = 3;
    const COLUMNS: usize = 200;
    let printable = |character: char| if character.is_control() { ' ' } else { character };
    let lines = message.trim().lines().take(LINES).map(|line| line.chars().take(COLUMNS).map(printable).collect());
    lines.collect::<Vec<String>>().join("\n").trim_end().to_owned()
}
