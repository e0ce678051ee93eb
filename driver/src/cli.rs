//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use heapwise_session::{AnalysisSettings, ReportSettings};

const EXAMPLES: &str = "\
Examples:
  heapwise check list.c                        prove list.c, or show an execution that fails
  heapwise check main.c list.c -- -Iinclude    link several files; what follows -- goes to clang
  heapwise check list.c --html list.html       draw the heap at each line
  heapwise check -p build/                     a whole build, from its compile_commands.json
  heapwise check task.yml                      an SV-COMP task
  clang -g -c -emit-llvm list.c -o - | heapwise check -

Exit status:
  0 safe, 1 unsafe, 2 bad arguments or unreadable input, 3 unknown";

/// Proves C programs free of memory errors, leaks and failing assertions, or shows an execution that fails
#[derive(Parser)]
#[command(name = "heapwise", after_help = EXAMPLES, max_term_width = 120)]
pub struct Cli {
    #[command(subcommand)]
    pub action: Action,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Action {
    /// Analyse a program or a library
    #[command(after_help = EXAMPLES)]
    Check {
        #[command(flatten)]
        sources: Sources,
        #[command(flatten)]
        analysis: AnalysisSettings,
        #[command(flatten)]
        report: ReportSettings,
    },
    /// Print the inductive definitions that the proof uses, in the form that --definitions reads
    Infer {
        #[command(flatten)]
        sources: Sources,
        #[command(flatten)]
        analysis: AnalysisSettings,
    },
    /// Describe a kind of finding, or list the kinds
    Explain {
        /// Such as double-free
        kind: Option<String>,
    },
    /// List the functions and variables of the C library that have a model
    Models,
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Write the man pages, for packaging
    #[command(hide = true)]
    Man { folder: PathBuf },
}

#[derive(Args, Clone, Default)]
pub struct Sources {
    /// C (.c, .i) or LLVM IR (.ll, .bc) to link into one program, - for standard input, or an SV-COMP task (.yml)
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Take files and flags from the compile_commands.json in this folder; inputs then name the files to start from
    #[arg(short = 'p', long, value_name = "BUILD")]
    pub compile_commands: Option<PathBuf>,
    /// C or IR whose functions replace the program's or fill in missing ones; may be repeated
    #[arg(long, value_name = "FILE.c")]
    pub model: Vec<PathBuf>,
    /// The clang that compiles C [default: the one of the linked LLVM]
    #[arg(long, value_name = "PROGRAM", env = "HEAPWISE_CLANG")]
    pub clang: Option<PathBuf>,
    /// Passed to clang
    #[arg(last = true, value_name = "CLANG FLAGS")]
    pub clang_flags: Vec<OsString>,
}

pub fn command() -> clap::Command {
    let version = format!("{} (LLVM {})", env!("CARGO_PKG_VERSION"), heapwise_llvm::llvm_version());
    let compiler = if heapwise_clang::IS_BUILT_IN { "\nclang's front end is built in" } else { "" };
    Cli::command().long_version(format!("{version}{compiler}")).version(version)
}

/// Exits on bad arguments, `--help` and `--version`.
pub fn parse() -> Cli {
    let matches = command().get_matches_from(std::env::args_os().map(shield_dash));
    Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
}

/// Turns the name of an existing input such as `-list.c` into `./-list.c`, as `--` is taken and cannot do that.
fn shield_dash(word: OsString) -> OsString {
    let path = Path::new(&word);
    let is_input =
        || path.extension().is_some_and(|end| ["c", "i", "ll", "bc", "yml"].iter().any(|known| end == *known));
    if word.as_encoded_bytes().starts_with(b"-") && is_input() && path.is_file() {
        return Path::new(".").join(path).into();
    }
    word
}
