//! Options in the syntax of pass parameters: `timeout=5;format=json;fail-on-fault`.

use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use anyhow::Result;
use heapwise_session::Settings;

/// Clang has no syntax for the parameters of a pass.
const ENVIRONMENT_VARIABLE: &str = "HEAPWISE_OPTIONS";

pub struct Options {
    pub settings: Settings,
    pub fails_on_fault: bool,
    pub fails_on_unknown: bool,
}

impl Options {
    /// From the parameters of the pass, or from the environment if it has none.
    pub fn read(parameters: &[u8]) -> Result<Options> {
        let environment = std::env::var_os(ENVIRONMENT_VARIABLE).unwrap_or_default();
        let text = if parameters.is_empty() { environment.as_bytes() } else { parameters };
        let (mut words, mut fails_on_fault, mut fails_on_unknown) = (Vec::new(), false, false);
        for option in text.split(|&byte| byte == b';').map(<[u8]>::trim_ascii) {
            match option.strip_prefix(b"--").unwrap_or(option) {
                b"" => {}
                b"fail-on-fault" => fails_on_fault = true,
                b"fail-unless-safe" => (fails_on_fault, fails_on_unknown) = (true, true),
                option => words.push(OsString::from_vec([b"--", option].concat())),
            }
        }
        Ok(Options { settings: Settings::from_words(words)?, fails_on_fault, fails_on_unknown })
    }
}
