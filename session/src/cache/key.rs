//! The name of a result: a digest of all that it was computed from.

use std::fmt;
use std::hash::{Hash, Hasher};

use sha2::{Digest, Sha256};

/// A collision would hand out the proof of other code, so this is a cryptographic hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Key([u8; Key::BYTES]);

impl Key {
    const BYTES: usize = 32;

    pub fn of(grounds: impl Hash) -> Key {
        let mut digester = Digester(Sha256::new());
        grounds.hash(&mut digester);
        Key(digester.0.finalize().into())
    }

    /// The key of something that is computed from this and more.
    pub fn and(self, more: impl Hash) -> Key {
        Key::of((self.0, more))
    }

    /// Whether a text is how some key is displayed.
    pub fn is_spelt(text: &str) -> bool {
        text.len() == 2 * Key::BYTES && text.bytes().all(|digit| matches!(digit, b'0'..=b'9' | b'a'..=b'f'))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(formatter, "{byte:02x}"))
    }
}

struct Digester(Sha256);

impl Hasher for Digester {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().fold(0, |number, byte| number << 8 | u64::from(*byte))
    }
}
