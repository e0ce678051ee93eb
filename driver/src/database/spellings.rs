//! Other spellings of the flags that matter: GCC's long options, and those of Microsoft's `cl`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

const LONG: [(&str, &str); 20] = [
    ("--ansi", "-ansi"),
    ("--define-macro", "-D"),
    ("--imacros", "-imacros"),
    ("--include", "-include"),
    ("--include-barrier", "-I-"),
    ("--include-directory", "-I"),
    ("--include-directory-after", "-idirafter"),
    ("--include-prefix", "-iprefix"),
    ("--include-with-prefix", "-iwithprefix"),
    ("--include-with-prefix-after", "-iwithprefix"),
    ("--include-with-prefix-before", "-iwithprefixbefore"),
    ("--language", "-x"),
    ("--no-standard-includes", "-nostdinc"),
    ("--output", "-o"),
    ("--signed-char", "-fsigned-char"),
    ("--trigraphs", "-trigraphs"),
    ("--undefine-macro", "-U"),
    ("--unsigned-char", "-funsigned-char"),
    ("-triple", "-target"),
    ("-Xarch_host", "-Xclang"),
];

/// Without the `/` or `-`. What follows the first spelling follows the second.
const CL_PREFIXES: [(&str, &str); 10] = [
    ("external:I", "-isystem"),
    ("imsvc", "-isystem"),
    ("std:", "-std="),
    ("clang:", ""),
    ("FI", "-include"),
    ("Fo", "-o"),
    ("Zp", "-fpack-struct="),
    ("D", "-D"),
    ("I", "-I"),
    ("U", "-U"),
];
const CL_WHOLE: [(&str, &str); 6] = [
    ("J", "-funsigned-char"),
    ("TC", "-xc"),
    ("TP", "-xc++"),
    ("X", "-nostdinc"),
    ("u", "-undef"),
    ("Zp", "-fpack-struct"),
];
/// About messages, code generation and what is written.
const CL_HARMLESS: &str =
    "c nologo showIncludes utf-8 bigobj sdl permissive- diagnostics: external:W EH Fd FS FC G M O RTC W w Z7 Zi ZI";

/// The usual spelling of a long option.
pub fn of_long_option(word: &OsStr) -> Option<Vec<OsString>> {
    let mut parts = word.as_bytes().splitn(2, |byte| *byte == b'=').map(OsStr::from_bytes);
    let name = parts.next()?;
    let (_, usual) = LONG.iter().find(|(long, _)| name == *long)?;
    Some([OsStr::new(usual)].into_iter().chain(parts).map(OsString::from).collect())
}

/// The usual spelling of an option of `cl`; none at all for one that does not matter.
pub fn of_cl_option(word: &OsStr) -> Option<Vec<OsString>> {
    let [b'/' | b'-', option @ ..] = word.as_bytes() else { return None };
    if let Some((_, usual)) = CL_WHOLE.iter().find(|(name, _)| option == name.as_bytes()) {
        return Some(vec![usual.into()]);
    }
    if let Some((rest, usual)) =
        CL_PREFIXES.iter().find_map(|(name, usual)| Some((option.strip_prefix(name.as_bytes())?, usual)))
    {
        let mut flag = [usual.as_bytes(), rest].concat();
        // `cl` also takes `/DNAME#VALUE`.
        if let Some(sign) = flag.iter_mut().find(|byte| matches!(byte, b'#' | b'=')).filter(|_| *usual == "-D") {
            *sign = b'=';
        }
        return Some(vec![OsStr::from_bytes(&flag).into()]);
    }
    CL_HARMLESS.split(' ').any(|start| option.starts_with(start.as_bytes())).then(Vec::new)
}
