//! From a name on the command line to IR.

use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Context, Result, bail};
use heapwise_llvm::Input;
use heapwise_session::text;

use crate::compiler::{Compiler, Unit, contains, mentions_header};

pub const STANDARD_INPUT: &str = "-";

/// Stand-ins for the floating types that GCC has built in, and so leaves undeclared in what it preprocesses.
const GCC_TYPES: [&str; 7] = [
    "-xc",
    "-undef",
    "-D_Float32=float",
    "-D_Float64=double",
    "-D_Float32x=double",
    "-D_Float64x=long double",
    "-D_Float128=__float128",
];

pub struct Ir {
    pub input: Input,
    /// Whether clang has just written it, so that it cannot be damaged.
    pub is_fresh: bool,
}

pub fn read(path: &Path, compiler: &Compiler) -> Result<Ir> {
    let (name, bytes) = if path == Path::new(STANDARD_INPUT) {
        ("standard input".into(), text::read_all(std::io::stdin().lock()).context("cannot read standard input")?)
    } else if path.is_dir() {
        bail!("{} is a directory: name its C files, or give a build folder to -p", path.display());
    } else {
        (path.display().to_string(), text::read(path)?)
    };
    let is_wide = bytes.iter().take(4).any(|&byte| byte == 0);
    let bytes = text::decode(bytes);
    if bytes.trim_ascii().is_empty() {
        bail!("{name} is empty");
    }
    let mut unit = Unit { path: path.into(), ..Unit::default() };
    // Bitcode, or something whose format the front end will name.
    let is_binary = bytes.iter().take(64).any(|&byte| byte == 0);
    let as_it_is = |bytes| Ok(Ir { input: Input { name: name.clone(), bytes }, is_fresh: false });
    match path.extension().and_then(OsStr::to_str) {
        _ if is_binary => return as_it_is(bytes),
        Some("ll" | "bc") => return as_it_is(bytes),
        Some("cc" | "cpp" | "cxx" | "hpp") => {
            bail!("{name} is C++, and Heapwise compiles only C: give it the IR from `clang++ -g -c -emit-llvm`")
        }
        Some("prp") => bail!("{name} is a property: give it to --property"),
        Some("i") if needs_gcc_types(&bytes) => unit.flags = GCC_TYPES.map(Into::into).into(),
        Some("c" | "i") => {}
        _ if is_textual_ir(&bytes) || bytes.contains(&0) => return as_it_is(bytes),
        _ => unit.flags = vec!["-x".into(), "c".into()],
    }
    if mentions_header(&bytes) {
        compiler.provide_header()?;
    }
    if path == Path::new(STANDARD_INPUT) || !path.is_file() || path.starts_with("/dev") {
        unit = Unit { path: name.clone().into(), piped: Some(bytes), ..unit };
    } else if is_wide || path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@")) {
        // clang reads no UTF-16, and takes `@name` for a file of options even in a folder. So it gets the text, under
        // the file's name and with the file's neighbours.
        unit.flags.extend(["-iquote".into(), Path::new(".").join(path).with_file_name(".").into()]);
        unit.piped = Some([line_directive(path).as_bytes(), &bytes].concat());
    }
    Ok(Ir { input: Input { name, bytes: compiler.compile(&unit)? }, is_fresh: true })
}

fn line_directive(path: &Path) -> String {
    let octal: String = path.as_os_str().as_encoded_bytes().iter().map(|byte| format!("\\{byte:03o}")).collect();
    format!("#line 1 \"{octal}\"\n")
}

fn is_textual_ir(text: &[u8]) -> bool {
    const OPENINGS: [&str; 11] =
        [";", "source_filename", "target ", "module asm", "define ", "declare ", "attributes #", "@", "%", "$", "!"];
    OPENINGS.iter().any(|opening| text.trim_ascii_start().starts_with(opening.as_bytes()))
}

fn needs_gcc_types(preprocessed: &[u8]) -> bool {
    let declares = |declaration| contains(preprocessed, declaration);
    contains(preprocessed, "_Float") && !declares("typedef float _Float32") && !declares("typedef __float128 _Float128")
}
