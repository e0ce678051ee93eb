//! Clang's front end, linked into the program: starting the installed clang takes longer than compiling a small file.
//!
//! It only ever stands in for the installed clang, and gives the same IR, with what declarations say added as
//! attributes, or fails. It explains no failure: the caller
//! then runs the installed clang, which either does what this one cannot or says what is wrong.

#[cfg(built_in)]
mod process;

use std::process::{Child, Command};

/// Whether this build has the front end.
pub const IS_BUILT_IN: bool = cfg!(built_in);

/// Starts what `command`, a `clang -c -emit-llvm -o -`, would do in a copy of this process. `None` unless its program
/// is the clang that was built in. The caller must keep out flags that write files or add to the back end's work.
pub fn spawn(command: Command) -> Option<Child> {
    #[cfg(built_in)]
    return process::spawn(command);
    #[cfg(not(built_in))]
    {
        drop(command);
        None
    }
}
