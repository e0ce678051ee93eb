//! The options that the binary and the plugin share.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow};
use clap::{Args, Command, FromArgMatches, ValueEnum};
use heapwise_engine::{NumericDomain, Proofs};

#[derive(Args, Clone, Debug, Default)]
pub struct Settings {
    #[command(flatten)]
    pub analysis: AnalysisSettings,
    #[command(flatten)]
    pub report: ReportSettings,
}

impl Settings {
    /// Reads options as they are written on the command line, such as `["--timeout", "5"]`.
    pub fn from_words(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Settings> {
        Settings::augment_args(Command::new("heapwise").no_binary_name(true).disable_help_flag(true))
            .try_get_matches_from(words)
            .and_then(|matches| Settings::from_arg_matches(&matches))
            .map_err(|error| {
                let text = error.to_string();
                anyhow!("{}", text.split("\n\nUsage:").next().unwrap_or(&text).trim_start_matches("error: ").trim_end())
            })
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Analysis")]
pub struct AnalysisSettings {
    /// Check one SV-COMP property in place of the default checks: valid-memsafety, valid-memcleanup, unreach-call,
    /// no-overflow, or a .prp file
    #[arg(long, value_name = "NAME|FILE.prp")]
    pub property: Option<PathBuf>,
    /// Check this too; may be repeated
    #[arg(long = "check", value_name = "CHECK", value_delimiter = ',')]
    pub(crate) checks: Vec<FurtherCheck>,
    /// Let a read of a volatile global give any value
    #[arg(long)]
    pub(crate) volatile_inputs: bool,
    /// Take this range for valid memory, of which a read may give any value; may be repeated
    #[arg(long = "device", value_name = "ADDRESS:SIZE", value_parser = device)]
    pub(crate) devices: Vec<Range<u64>>,
    /// Take every allocation to succeed
    #[arg(long)]
    pub assume_malloc_succeeds: bool,
    /// Start from this function; may be repeated [default: main, or else every exported function]
    #[arg(long, value_name = "FUNCTION")]
    pub entry: Vec<String>,
    /// Start from every exported function, even if there is a main
    #[arg(long, conflicts_with = "entry")]
    pub library: bool,
    /// Use only this numeric domain [default: the cheapest that settles the alarms]
    #[arg(long, value_name = "DOMAIN")]
    pub(crate) numeric: Option<Numeric>,
    /// Read inductive definitions from this file, in addition to the inferred ones
    #[arg(long, value_name = "FILE")]
    pub definitions: Option<PathBuf>,
    /// Treat this function like malloc, with the size in argument N; may be repeated
    #[arg(long, value_name = "FUNCTION[:N]")]
    pub allocator: Vec<String>,
    /// Treat this function like free, with the pointer in argument N; may be repeated
    #[arg(long, value_name = "FUNCTION[:N]")]
    pub deallocator: Vec<String>,
    /// Read one-line models of functions: what each reads, writes, allocates and frees; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(crate) effects: Vec<PathBuf>,
    /// Test Heapwise itself: fail if a concrete run leaves the invariants of the first proof, or of those at all levels
    #[arg(long, hide = true, value_name = "first|all", value_parser = proofs)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "first")]
    pub(crate) check_invariants: Option<Proofs>,
    /// Test Heapwise itself: run the prover without the search for faults
    #[arg(long, hide = true)]
    pub(crate) prover_only: bool,
    // Not among the `ReportSettings`, since other crates may build those field by field.
    /// Write such a C file for each confirmed fault into this folder
    #[arg(long, value_name = "DIR", help_heading = "Reports", display_order = 1000)]
    pub(crate) reproducers: Option<PathBuf>,
    /// Show each finding and each function of a library, and not one screen that sums them up
    #[arg(long, help_heading = "Reports", display_order = 1001)]
    pub(crate) details: bool,

    /// End the whole run after this long, with a report of what is known
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, help_heading = "Budget")]
    pub timeout: Option<Duration>,
    /// Give up on each entry after this long [default: a share of --timeout, or else 60 for one entry, falling to 1.5
    /// for many]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true, help_heading = "Budget")]
    pub entry_timeout: Option<Duration>,
    /// Give up at this much memory, in MiB or with a unit as in 2G [default: three quarters of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Budget")]
    pub memory_limit: Option<u64>,
    /// Compile and analyse this many things at once [default: the number of cores]
    #[arg(short, long, value_name = "N", help_heading = "Budget")]
    pub jobs: Option<NonZeroUsize>,
    /// Analyse only the Kth of N shares of the entries, counting from 1
    #[arg(long, value_name = "K/N", value_parser = shard, help_heading = "Budget")]
    pub(crate) shard: Option<Shard>,
    /// Keep results in this folder, and reuse those whose code, types and options have not changed
    #[arg(long, value_name = "DIR", help_heading = "Budget")]
    pub(crate) cache: Option<PathBuf>,
    /// Keep the cache within this size, in MiB or with a unit as in 2G [default: 256]
    #[arg(long, value_name = "SIZE", value_parser = bytes, requires = "cache", help_heading = "Budget")]
    pub(crate) cache_size: Option<u64>,
}

impl AnalysisSettings {
    pub(crate) fn includes(&self, check: FurtherCheck) -> bool {
        self.checks.contains(&check) || self.checks.contains(&FurtherCheck::All)
    }

    pub fn job_count(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reports")]
pub struct ReportSettings {
    /// The form of the report
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Print the state at each loop head
    #[arg(long)]
    pub invariants: bool,
    /// Show where time, iterations and disjuncts went
    #[arg(long)]
    pub stats: bool,
    /// Fail only on findings that this earlier SARIF report does not have
    #[arg(long, value_name = "OLD.sarif")]
    pub baseline: Option<PathBuf>,
    /// Write a page with the source, the heap at each line and the failing executions
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write the heap pictures for Graphviz
    #[arg(long, value_name = "FILE")]
    pub dot: Option<PathBuf>,
    /// Write C that makes the natively compiled program show the first confirmed fault
    #[arg(long, value_name = "FILE.c")]
    pub reproducer: Option<PathBuf>,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Text,
    Short,
    Json,
    Sarif,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FurtherCheck {
    Handles,
    #[value(alias = "uninitialized")]
    Uninitialised,
    All,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
pub(crate) enum Numeric {
    Intervals,
    Octagons,
    Polyhedra,
}

impl From<Numeric> for NumericDomain {
    fn from(numeric: Numeric) -> NumericDomain {
        match numeric {
            Numeric::Intervals => NumericDomain::Intervals,
            Numeric::Octagons => NumericDomain::Octagons,
            Numeric::Polyhedra => NumericDomain::Polyhedra,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    /// Counts from 0.
    pub index: usize,
    pub count: usize,
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(number, count)| Some((number.parse().ok()?, count.parse().ok()?)));
    match numbers {
        Some((number, count)) if (1..=count).contains(&number) => Ok(Shard { index: number - 1, count }),
        _ => Err("expected K/N with K from 1 to N, such as 2/4"),
    }
}

fn device(text: &str) -> Result<Range<u64>, &'static str> {
    let number = |text: &str| {
        let text = text.trim().replace('_', "").to_ascii_lowercase();
        match (text.strip_prefix("0x"), text.ends_with(|last: char| last.is_ascii_digit())) {
            (Some(digits), _) => u64::from_str_radix(digits, 16).ok(),
            (None, true) => text.parse().ok(),
            (None, false) => bytes(&text).ok(),
        }
    };
    let numbers = text.split_once(':').and_then(|(start, size)| number(start).zip(number(size)));
    match numbers.ok_or("expected an address and a size in bytes, such as 0x40011000:0x400 or 0x40000000:64K")? {
        (_, 0) => Err("the size is 0"),
        (start, size) => Ok(start..start.checked_add(size).ok_or("the range ends past the last address")?),
    }
}

fn proofs(text: &str) -> Result<Proofs, &'static str> {
    match text {
        "first" => Ok(Proofs::First),
        "all" => Ok(Proofs::All),
        _ => Err("expected `first` or `all`"),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    // Longer than any run, and short enough to add to a clock.
    const FOREVER: f64 = 1e9;
    match text.strip_suffix('s').unwrap_or(text).parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(FOREVER))),
        _ => Err("expected a number of seconds above 0, such as 10 or 0.5"),
    }
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "k" | "kb" | "kib" => Some(10),
        "" | "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        _ => None,
    };
    match (number.trim().parse::<f64>(), shift) {
        (Ok(number), Some(shift)) if number > 0.0 => Ok((number * (1u64 << shift) as f64) as u64),
        _ => Err("expected a size above 0, such as 500 (MiB), 500M or 2G"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_default_to_mebibytes() {
        assert_eq!(bytes("500"), Ok(500 << 20));
        assert_eq!(bytes("1.5GiB"), Ok(3 << 29));
        for bad in ["", "0", "-1", "G", "2 potatoes", "nan"] {
            assert!(bytes(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn times_are_positive_and_bounded() {
        assert_eq!(seconds("0.5"), Ok(Duration::from_millis(500)));
        assert_eq!(seconds("1e300"), Ok(Duration::from_secs(1_000_000_000)));
        for bad in ["", "0", "-3", "nan", "soon"] {
            assert!(seconds(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn devices_are_ranges_in_any_base() {
        assert_eq!(device("0x4001_1000:8"), Ok(0x4001_1000..0x4001_1008));
        assert_eq!(device("4096:64K"), Ok(4096..69_632));
        for bad in ["", "0x40", "0x40:0", "0x40:-1", "uart:4", "0xffffffffffffffff:2"] {
            assert!(device(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn shards_count_from_one() {
        assert_eq!(shard("1/3"), Ok(Shard { index: 0, count: 3 }));
        for bad in ["0/3", "4/3", "1/0", "1", "a/b"] {
            assert!(shard(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn words_are_read_as_on_the_command_line() {
        let settings = Settings::from_words(["--format=json", "--entry", "push"]).unwrap();
        assert_eq!((settings.report.format, settings.analysis.entry), (Format::Json, vec!["push".to_string()]));
        assert!(Settings::from_words(["--colour"]).unwrap_err().to_string().contains("'--colour'"));
    }
}
