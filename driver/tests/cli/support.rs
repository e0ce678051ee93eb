//! A scratch folder to run commands in, and small programs with known verdicts.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const HEAPWISE: &str = env!("CARGO_BIN_EXE_heapwise");

pub const SAFE: &str = "\
#include <stdlib.h>
int main(void) {
    free(malloc(4));
    return 0;
}
";

/// Frees twice on line 5.
pub const DOUBLE_FREE: &str = "\
#include <stdlib.h>
int main(void) {
    char *block = malloc(4);
    free(block);
    free(block);
    return 0;
}
";

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn write_script(&self, name: &str, body: &str) {
        // By way of another process: while a file is open for writing in any fork of this one, it cannot be run.
        self.write("script.text", format!("#!/bin/sh\n{body}\n"));
        self.shell(&format!("cp script.text {name}")).expect(0);
        fs::set_permissions(self.path().join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn files(&self) -> BTreeSet<PathBuf> {
        glob::glob(&format!("{}/**/*", self.path().display())).unwrap().flatten().collect()
    }

    /// `program`, with `heapwise`, its LLVM's tools and the Python tools on the path.
    pub fn command(&self, program: &str) -> Command {
        let version = heapwise_llvm::llvm_version();
        let llvm = PathBuf::from(format!("/usr/lib/llvm-{}/bin", version.split('.').next().unwrap()));
        let ours = [Path::new(HEAPWISE).parent().unwrap().into(), llvm, repository().join("target/python/bin")];
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let path: OsString = std::env::join_paths(ours.into_iter().chain(std::env::split_paths(&inherited))).unwrap();
        let mut command = Command::new(program);
        command.current_dir(self.path()).env("PATH", path).env("REPOSITORY", repository()).stdin(Stdio::null());
        command.env("PYTHONDONTWRITEBYTECODE", "1").env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn shell(&self, script: &str) -> Run {
        Run::from(self.command("bash").args(["-o", "pipefail", "-c", script]).output().unwrap())
    }

    /// `heapwise check --format json`, with arguments as a shell reads them.
    pub fn check(&self, arguments: &str) -> Run {
        self.shell(&format!("heapwise check --format json {arguments}"))
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Run { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn expect(&self, status: i32) -> &Run {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn expect_error(&self, cause: &str) {
        assert!(self.expect(2).stderr.contains(cause), "no {cause:?} in {:?}", self.stderr);
        assert_eq!(self.stdout, "");
    }

    /// An `unsafe` report whose first finding is this one.
    #[track_caller]
    pub fn expect_fault(&self, kind: &str, line: u32) {
        let finding = &self.expect(1).json()["findings"][0];
        assert_eq!((&finding["kind"], &finding["line"]), (&kind.into(), &line.into()), "{finding:#}");
        assert_eq!(finding["confirmed"], true);
    }

    /// An `unknown` report that gives this reason.
    #[track_caller]
    pub fn expect_stop(&self, reason: &str) {
        let report = self.expect(3).json();
        assert_eq!(report["verdict"], "unknown");
        assert!(report["findings"].to_string().contains(reason), "no {reason:?} in {report:#}");
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }

    /// Such as `push: safe`.
    #[track_caller]
    pub fn entries(&self) -> Vec<String> {
        let line =
            |entry: &Value| format!("{}: {}", entry["name"].as_str().unwrap(), entry["verdict"].as_str().unwrap());
        self.json()["entries"].as_array().unwrap().iter().map(line).collect()
    }
}
