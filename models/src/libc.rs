//! Which functions belong to the C library, whether or not they have a model.

use std::cmp::Ordering;

/// What glibc 2.36 exports from `libc` and `libm` on x86-64 and i386, and the functions that later versions add for C23
/// and POSIX 2024. One name on each line, in the order of their bytes.
const NAMES: &str = include_str!("libc_names.txt");

/// These take and return only numbers, and can still fault, end a block's life or run the program's code.
const HARMFUL_ON_NUMBERS: &[&str] = &[
    "fcloseall",
    "clearenv",
    "brk",
    "syscall",
    "__fdelt_chk",
    "__fdelt_warn",
    "feenableexcept",
    "feraiseexcept",
    "gsignal",
    "killpg",
    "tgkill",
    "pthread_testcancel",
    "__cxa_finalize",
];

pub fn defines(name: &str) -> bool {
    // Those of libatomic, and the compiler's own.
    name.starts_with("__atomic_") || name.starts_with("__sync_") || is_listed(name)
}

/// Bisects the text itself, since building a set would take longer than a small program's proof.
fn is_listed(name: &str) -> bool {
    let mut lines = NAMES;
    while !lines.is_empty() {
        let start = lines[..lines.len() / 2].rfind('\n').map_or(0, |end| end + 1);
        let (middle, later) = lines[start..].split_once('\n').unwrap_or((&lines[start..], ""));
        lines = match name.cmp(middle) {
            Ordering::Equal => return true,
            Ordering::Less => &lines[..start],
            Ordering::Greater => later,
        };
    }
    false
}

/// Whether it would be false, or mere luck, to take this call as memory safe. The library's functions on pointers
/// trust their arguments, and many free, keep or allocate blocks.
pub fn needs_model(name: &str, involves_pointer: bool) -> bool {
    (involves_pointer && defines(name)) || HARMFUL_ON_NUMBERS.contains(&name)
}

/// The functions and variables of the C library that have a model, other than one that only refuses them.
pub fn modelled() -> impl Iterator<Item = &'static str> {
    NAMES.lines().filter(|name| crate::families::is_supported(name)).chain(crate::families::VARIABLES.iter().copied())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_listed_name_is_found_and_no_other() {
        for name in NAMES.lines() {
            assert!(is_listed(name), "{name} is out of order");
            assert!(!is_listed(&format!("{name}?")), "{name}");
        }
        assert!(!is_listed(""));
    }
}
