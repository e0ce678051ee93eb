//! A folder of results that any number of runs may share, and that any of them may leave at any moment.
//!
//! Each result is one file, which is renamed into place when it is complete. So there are no locks and no index.
//! A file has three parts: a line with the release, a line with a checksum of its key and its body, and the body.

use std::collections::BTreeMap;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use anyhow::{Context, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::key::Key;
use crate::note;

const HEADING: &str = "heapwise cache ";
const RELEASE: &str = env!("HEAPWISE_RELEASE");
const EXTENSION: &str = ".heapwise";
/// A smaller file takes this much of the disk too.
const DISK_BLOCK: u64 = 4096;

pub(super) struct Store {
    folder: PathBuf,
    capacity: u64,
    /// How often each has happened.
    troubles: Mutex<BTreeMap<Trouble, usize>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Trouble {
    Damaged,
    OtherRelease,
    Stranger,
    Unwritable(String),
}

impl Store {
    pub fn open(folder: &Path, capacity: u64) -> Result<Store> {
        fs::create_dir_all(folder).with_context(|| format!("cannot use {} as the cache's folder", folder.display()))?;
        Ok(Store { folder: folder.into(), capacity, troubles: Mutex::default() })
    }

    pub fn get<T: DeserializeOwned>(&self, key: Key) -> Option<T> {
        let path = self.path(key);
        let metadata = fs::symlink_metadata(&path).ok()?;
        // Reading a pipe or a device might never end.
        if !metadata.is_file() {
            self.count(Trouble::Damaged);
            return None;
        }
        // A run with a larger limit may have written it.
        if metadata.len() > self.capacity {
            return None;
        }
        let bytes = match fs::read(&path) {
            // Another run has just made room.
            Err(error) if error.kind() == io::ErrorKind::NotFound => return None,
            result => result.unwrap_or_default(),
        };
        let value = unpack(key, &bytes).map_err(|trouble| self.count(trouble)).ok()?;
        // The time of the last use decides what stays. A cache that is read-only is still of use.
        let _ = File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        Some(value)
    }

    pub fn put(&self, key: Key, value: &impl Serialize) {
        if let Err(error) = self.write(key, value) {
            self.count(Trouble::Unwritable(error.kind().to_string()));
        }
    }

    fn write(&self, key: Key, value: &impl Serialize) -> io::Result<()> {
        let body = serde_json::to_vec(value)?;
        let bytes = [format!("{HEADING}{RELEASE}\n{}\n", key.and(&body)).into_bytes(), body].concat();
        if bytes.len() as u64 > self.capacity {
            return Ok(());
        }
        let mut file = tempfile::Builder::new()
            .prefix(&format!("{key}."))
            .suffix(EXTENSION)
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(&self.folder)?;
        file.write_all(&bytes)?;
        match file.persist(self.path(key)) {
            Err(failure) if failure.error.kind() != io::ErrorKind::NotFound => Err(failure.error),
            _ => Ok(()),
        }
    }

    /// Removes the results that were used longest ago until the rest fit. Returns how many files are none of ours.
    pub fn make_room(&self) -> usize {
        let (mut ours, mut strangers) = (vec![], 0);
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let Ok(metadata) = entry.metadata() else { continue };
            if metadata.is_file() && entry.file_name().to_str().is_some_and(is_ours) {
                ours.push((metadata.modified().ok(), metadata.len().max(1).next_multiple_of(DISK_BLOCK), entry.path()));
            } else {
                strangers += 1;
            }
        }
        ours.sort();
        let mut size: u64 = ours.iter().map(|(_, bytes, _)| bytes).sum();
        for (_, bytes, path) in ours {
            if size > self.capacity {
                // Another run may be removing it too.
                let _ = fs::remove_file(path);
                size -= bytes;
            }
        }
        strangers
    }

    /// Keeps the folder within its size, and tells the user what was wrong with it.
    pub fn close(&self) {
        (0..self.make_room()).for_each(|_| self.count(Trouble::Stranger));
        for (trouble, count) in self.troubles.lock().unwrap_or_else(PoisonError::into_inner).iter() {
            let (one, many) = match trouble {
                Trouble::Damaged => ("is damaged, and was ignored".into(), "are damaged, and were ignored".into()),
                Trouble::OtherRelease => (
                    "is from another release, and was ignored".into(),
                    "are from another release, and were ignored".into(),
                ),
                Trouble::Stranger => {
                    ("is foreign, and was left alone".into(), "are foreign, and were left alone".into())
                }
                Trouble::Unwritable(why) => {
                    (format!("could not be written: {why}"), format!("could not be written: {why}"))
                }
            };
            let files = if *count == 1 { format!("1 file {one}") } else { format!("{count} files {many}") };
            note(format_args!("in the cache {}, {files}", self.folder.display()));
        }
    }

    fn path(&self, key: Key) -> PathBuf {
        self.folder.join(format!("{key}{EXTENSION}"))
    }

    fn count(&self, trouble: Trouble) {
        *self.troubles.lock().unwrap_or_else(PoisonError::into_inner).entry(trouble).or_default() += 1;
    }
}

/// Whether a file is a result, or one that a run is writing or was writing when it was killed.
fn is_ours(name: &str) -> bool {
    name.ends_with(EXTENSION) && name.split('.').next().is_some_and(Key::is_spelt)
}

fn unpack<T: DeserializeOwned>(key: Key, bytes: &[u8]) -> Result<T, Trouble> {
    let parts = Vec::from_iter(bytes.splitn(3, |byte| *byte == b'\n'));
    let &[heading, checksum, body] = &parts[..] else { return Err(Trouble::Damaged) };
    if heading.strip_prefix(HEADING.as_bytes()).ok_or(Trouble::Damaged)? != RELEASE.as_bytes() {
        return Err(Trouble::OtherRelease);
    }
    if checksum != key.and(body).to_string().as_bytes() {
        return Err(Trouble::Damaged);
    }
    serde_json::from_slice(body).map_err(|_| Trouble::Damaged)
}
