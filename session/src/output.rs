//! Output files, which replace nothing but an earlier output of their own kind.
//!
//! Each ends in a comment with a checksum of what precedes it, so a file that the user has edited is kept too.

use std::collections::BTreeSet;
use std::fs;
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutputKind {
    Html,
    Dot,
    Reproducer,
    /// A folder of them.
    Reproducers,
}

impl OutputKind {
    fn option(self) -> &'static str {
        match self {
            OutputKind::Html => "--html",
            OutputKind::Dot => "--dot",
            OutputKind::Reproducer => "--reproducer",
            OutputKind::Reproducers => "--reproducers",
        }
    }

    fn seal(self, content: &[u8]) -> String {
        // FNV-1a, which unlike the standard hasher is the same in every release.
        let checksum =
            content.iter().fold(0x811c_9dc5_u32, |sum, &byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        match self {
            OutputKind::Html => format!("<!-- Heapwise page {checksum:08x} -->\n"),
            OutputKind::Dot => format!("/* Heapwise graphs {checksum:08x} */\n"),
            OutputKind::Reproducer | OutputKind::Reproducers => format!("/* Heapwise reproducer {checksum:08x} */\n"),
        }
    }

    fn wrote(self, bytes: &[u8]) -> bool {
        let (content, seal) = bytes.split_at(bytes.len().saturating_sub(self.seal(&[]).len()));
        seal == self.seal(content).as_bytes()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub kind: OutputKind,
    pub path: PathBuf,
}

/// Fails unless all outputs can be written without loss, so that a mistake shows before the analysis and not after.
pub(crate) fn check(outputs: &[Output], inputs: &[PathBuf]) -> Result<()> {
    let identity =
        |path: &Path| fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| (file.dev(), file.ino()));
    for (index, output) in outputs.iter().enumerate() {
        let check = || {
            if output.kind == OutputKind::Reproducers {
                return output.check_folder();
            }
            if identity(&output.path).is_some_and(|file| inputs.iter().any(|input| identity(input) == Some(file))) {
                bail!("it is an input");
            }
            let Some(destination) = output.destination()? else { return Ok(()) };
            for other in outputs[..index].iter().filter(|other| other.kind != OutputKind::Reproducers) {
                if other.destination()?.as_ref() == Some(&destination) {
                    bail!("{} names the same file", other.kind.option());
                }
            }
            tempfile::tempfile_in(destination.parent().unwrap_or(&destination))
                .map(drop)
                .context("its folder is not writable")
        };
        check().with_context(|| output.failure())?;
    }
    Ok(())
}

impl Output {
    pub fn write(&self, mut content: String) -> Result<()> {
        if !content.ends_with('\n') {
            content.push('\n');
        }
        content += &self.kind.seal(content.as_bytes());
        let write = || -> Result<()> {
            let Some(destination) = self.destination()? else {
                return Ok(fs::OpenOptions::new().append(true).open(&self.path)?.write_all(content.as_bytes())?);
            };
            // By way of a neighbour, so that a full disk leaves no half of a file.
            let mut file = tempfile::Builder::new()
                .permissions(fs::Permissions::from_mode(0o666))
                .tempfile_in(destination.parent().unwrap_or(&destination))?;
            file.write_all(content.as_bytes())?;
            file.persist(&destination).map_err(|failure| failure.error)?;
            Ok(())
        };
        write().with_context(|| self.failure())
    }

    /// The folder is made only once there is something to put in it.
    fn check_folder(&self) -> Result<()> {
        let path = std::path::absolute(&self.path)?;
        let nearest =
            path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok()).context("it names no folder")?;
        if !nearest.is_dir() {
            bail!("{} is not a folder", nearest.display());
        }
        tempfile::tempfile_in(nearest).map(drop).context("the folder is not writable")
    }

    /// Writes each source to a C file that is named after its stem. A name that holds anything but an unedited
    /// reproducer is passed over, so nothing of the user's is lost.
    pub fn write_folder(&self, sources: &[(String, String)]) -> Result<()> {
        const LONGEST_STEM: usize = 120;
        fs::create_dir_all(&self.path).with_context(|| self.failure())?;
        let mut written = BTreeSet::new();
        for (stem, source) in sources {
            let is_plain = |letter: char| letter.is_ascii_alphanumeric() || letter == '-';
            let stem: String =
                stem.chars().map(|letter| if is_plain(letter) { letter } else { '_' }).take(LONGEST_STEM).collect();
            let file = |number: usize| {
                let name = if number == 1 { format!("{stem}.c") } else { format!("{stem}-{number}.c") };
                Output { kind: self.kind, path: self.path.join(name) }
            };
            let is_free = |file: &Output| match file.path.symlink_metadata() {
                Ok(found) => {
                    found.is_file() && found.len() > 0 && !written.contains(&file.path) && file.destination().is_ok()
                }
                Err(_) => true,
            };
            let Some(file) = (1..).map(file).find(is_free) else { continue };
            file.write(source.clone())?;
            written.insert(file.path);
        }
        Ok(())
    }

    fn failure(&self) -> String {
        format!("cannot write {} {}", self.kind.option(), self.path.display())
    }

    /// The regular file to create or replace; `None` for a device or a pipe.
    fn destination(&self) -> Result<Option<PathBuf>> {
        match fs::metadata(&self.path) {
            Ok(file) if file.is_dir() => bail!("it is a directory"),
            Ok(file) if !file.is_file() || self.path.starts_with("/dev/stdout") => Ok(None),
            Ok(file) if file.len() == 0 || self.kind.wrote(&fs::read(&self.path)?) => {
                Ok(Some(self.path.canonicalize()?))
            }
            Ok(_) => bail!(
                "the file exists and is not an unedited earlier output of this option; remove it or choose another name"
            ),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let path = std::path::absolute(&self.path)?;
                let (folder, name) = path.parent().zip(path.file_name()).context("it names no file")?;
                Ok(Some(folder.canonicalize().context("its folder does not exist")?.join(name)))
            }
            Err(error) => Err(error.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unedited_output_of_the_same_kind_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        let output = Output { kind: OutputKind::Reproducer, path: path.clone() };
        output.write("first".into()).unwrap();
        output.write("second".into()).unwrap();
        assert!(Output { kind: OutputKind::Dot, path: path.clone() }.write("graph".into()).is_err());
        assert!(check(std::slice::from_ref(&output), std::slice::from_ref(&path)).is_err());

        let edited = fs::read_to_string(&path).unwrap().replace("second", "my own");
        fs::write(&path, &edited).unwrap();
        assert!(output.write("third".into()).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), edited);
        assert!(edited.starts_with("my own\n"));
    }
}
