//! The one place that reads users' files and undoes what editors do to them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};

const SIZE_LIMIT: u64 = 512 << 20;

/// The bytes of a file or pipe, as they are.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            bail!("it is a directory");
        }
        check_size(metadata.len())?;
        read_all(file)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

pub fn read_all(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(SIZE_LIMIT + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

fn check_size(size: u64) -> Result<()> {
    if size > SIZE_LIMIT {
        bail!("it is larger than the limit of {} MiB", SIZE_LIMIT >> 20);
    }
    Ok(())
}

/// Drops a byte-order mark and turns UTF-16 and UTF-32 into UTF-8. Other bytes stay, since they may be part of a path.
pub fn decode(bytes: Vec<u8>) -> Vec<u8> {
    let text: String = match bytes.as_slice() {
        [0xEF, 0xBB, 0xBF, rest @ ..] => return rest.to_vec(),
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the first characters, which are ASCII in every format that we read.
        all @ [1..=0x7F, 0, 1..=0x7F, 0, ..] => utf16(all, u16::from_le_bytes),
        all @ [0, 1..=0x7F, 0, 1..=0x7F, ..] => utf16(all, u16::from_be_bytes),
        _ => return bytes,
    };
    text.into_bytes()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// The text of a file that is not empty, with `\n` ending its lines.
pub fn read_text(path: &Path) -> Result<String> {
    let text = String::from_utf8_lossy(&decode(read(path)?)).replace("\r\n", "\n").replace('\r', "\n");
    if text.trim().is_empty() {
        bail!("{} is empty", path.display());
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_gives_utf8() {
        let text = "; größe 𝛼\n";
        for marked in [format!("\u{FEFF}{text}"), text.to_string()] {
            assert_eq!(decode(marked.encode_utf16().flat_map(u16::to_le_bytes).collect()), text.as_bytes());
            assert_eq!(decode(marked.encode_utf16().flat_map(u16::to_be_bytes).collect()), text.as_bytes());
            assert_eq!(decode(marked.into_bytes()), text.as_bytes());
        }
        let wide = format!("\u{FEFF}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        assert_eq!(decode(wide), text.as_bytes());
    }

    #[test]
    fn other_bytes_stay() {
        for bytes in [&b"gr\xF6\xDFe"[..], b"BC\xC0\xDE", b""] {
            assert_eq!(decode(bytes.to_vec()), bytes);
        }
    }
}
