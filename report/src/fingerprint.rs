//! Names for findings that survive moved lines, new indentation and new comments.
//!
//! Users keep these in their baselines. Any change to what is hashed, or how, needs a new [`VERSION`].

use std::collections::HashMap;

use heapwise_outcome::Kind;

use crate::comments;
use crate::report::{Entry, Listed};
use crate::source::Sources;

/// The key under which SARIF holds the fingerprint.
pub(crate) const VERSION: &str = "heapwiseFinding/v1";

/// A fingerprint is `HASH:N`, for the Nth finding in source order that has this hash.
pub(crate) fn assign(findings: &mut [Listed], entries: &[Entry], sources: &Sources) {
    let mut in_source_order: Vec<&mut Listed> = findings.iter_mut().collect();
    in_source_order.sort_by_key(|listed| listed.finding.position);
    let mut occurrences: HashMap<u64, usize> = HashMap::new();
    for listed in in_source_order {
        let finding = &listed.finding;
        let (position, function, code) = if finding.kind == Kind::BudgetExhausted {
            // Where time runs out changes from run to run; which entry it runs out for does not.
            let entry = &entries[listed.entries[0]];
            (entry.position, &entry.outcome.entry, None)
        } else {
            let code = sources.line(finding.position).map(|line| comments::split(&line).code);
            (finding.position, &finding.function, code)
        };
        let path = sources.file(position).map(|file| file.path_from_root.as_path());
        // Outside the root, folders differ from one machine to the next.
        let path = path.and_then(|path| if path.is_absolute() { path.file_name() } else { Some(path.as_os_str()) });
        let hash = hash(&[
            finding.kind.name().as_bytes(),
            path.unwrap_or_default().as_encoded_bytes(),
            function.as_bytes(),
            code.unwrap_or_default().as_bytes(),
        ]);
        let occurrence = occurrences.entry(hash).or_default();
        *occurrence += 1;
        listed.fingerprint = format!("{hash:016x}:{occurrence}");
    }
}

/// 64-bit FNV-1a, with a NUL after each part. The standard library's hashers may change between releases.
fn hash(parts: &[&[u8]]) -> u64 {
    let bytes = parts.iter().flat_map(|part| part.iter().chain(&[0]));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
