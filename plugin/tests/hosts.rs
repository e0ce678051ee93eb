//! The pass, loaded into the real `opt` and `clang`.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use heapwise_llvm::Input;
use heapwise_session::{Session, Settings, Target};
use serde_json::Value;
use tempfile::TempDir;

const DOUBLE_FREE: &str = "void *malloc(unsigned long); void free(void *);
int main(void) {
    void *block = malloc(1);
    free(block);
    free(block);
}";

/// Cargo builds it beside the test.
fn library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name(format!("libheapwise{}", std::env::consts::DLL_SUFFIX))
}

struct Build(TempDir);

impl Build {
    fn of(source: &str) -> Build {
        let build = Build(TempDir::new().unwrap());
        std::fs::write(build.0.path().join("main.c"), source).unwrap();
        assert!(build.tool("clang").args(["-g", "-S", "-emit-llvm", "main.c"]).status().unwrap().success());
        build
    }

    fn tool(&self, name: &str) -> Command {
        let mut command = Command::new(Path::new(env!("HEAPWISE_LLVM_TOOLS")).join(name));
        command.current_dir(self.0.path()).env_remove("HEAPWISE_OPTIONS");
        command
    }

    fn opt(&self, passes: &str) -> Output {
        let arguments = [format!("-load-pass-plugin={}", library().display()), format!("-passes={passes}")];
        self.tool("opt").args(arguments).args(["-S", "main.ll"]).output().unwrap()
    }

    fn clang(&self, level: &str, options: &str) -> Output {
        let mut clang = self.tool("clang");
        clang.arg(format!("-fpass-plugin={}", library().display())).env("HEAPWISE_OPTIONS", options);
        clang.args(["-g", "-c", level, "main.c"]).output().unwrap()
    }
}

fn messages(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

fn findings(report: &[u8]) -> Vec<[Value; 5]> {
    let report: Value = serde_json::from_slice(report).unwrap();
    let essence = |finding: &Value| ["kind", "confirmed", "line", "column", "message"].map(|key| finding[key].clone());
    report["findings"].as_array().unwrap().iter().map(essence).collect()
}

#[test]
fn both_hosts_find_what_the_binary_finds() {
    let build = Build::of(DOUBLE_FREE);
    let input = Input { name: "main.ll".into(), bytes: std::fs::read(build.0.path().join("main.ll")).unwrap() };
    let session = Session::new(Settings::from_words(["--format=json"]).unwrap(), &[]).unwrap();
    let mut report = Vec::new();
    let results = session.check(vec![Target::from(heapwise_llvm::load(&[input]).unwrap())]).unwrap();
    results.publish(&mut report, false).unwrap();
    let expected = findings(&report);
    assert_eq!(expected[0][..3], [Value::from("double-free"), true.into(), 5.into()]);

    // At -O2 the optimiser would delete the block and its fault, had it come first.
    for output in
        [build.opt("heapwise<format=json>"), build.clang("-O0", "format=json"), build.clang("-O2", "format=json")]
    {
        assert!(output.status.success(), "{}", messages(&output));
        assert_eq!(findings(&output.stderr), expected);
    }
}

#[test]
fn the_module_is_left_as_it_was() {
    let build = Build::of(DOUBLE_FREE);
    let (checked, untouched) = (build.opt("heapwise"), build.opt("no-op-module"));
    assert!(messages(&checked).contains("double-free") && untouched.stderr.is_empty());
    assert!(!checked.stdout.is_empty() && checked.stdout == untouched.stdout);
}

#[test]
fn a_fault_fails_the_build_on_request() {
    let build = Build::of(DOUBLE_FREE);
    for output in [build.opt("heapwise<timeout=20;fail-on-fault>"), build.clang("-O1", "fail-on-fault")] {
        assert_eq!(output.status.code(), Some(1));
        assert!(messages(&output).contains("has a fault"), "{}", messages(&output));
    }
    assert!(!build.0.path().join("main.o").exists());
}

#[test]
fn an_unknown_verdict_fails_only_the_strict_build() {
    let build = Build::of(r#"int main(void) { __asm__("unheard_of" :: "r"(0)); }"#);
    assert!(build.opt("heapwise<fail-on-fault>").status.success());
    let strict = build.opt("heapwise<fail-unless-safe>");
    assert_eq!(strict.status.code(), Some(1));
    assert!(messages(&strict).contains("is not proved safe"));
}

#[test]
fn a_bad_option_fails_the_build_and_is_named() {
    let build = Build::of(DOUBLE_FREE);
    for output in [build.opt("heapwise<tiemout=1>"), build.clang("-O0", "tiemout=1")] {
        assert_eq!(output.status.code(), Some(1));
        assert!(messages(&output).contains("tiemout"), "{}", messages(&output));
    }
}

#[test]
fn files_with_nothing_to_analyse_still_compile() {
    let build = Build::of("int table[3];");
    let output = build.clang("-O0", "fail-unless-safe");
    assert!(output.status.success() && output.stderr.is_empty());
    let output = build.clang("-O0", "entry=main");
    assert!(output.status.success() && messages(&output).contains("skipped"));
}
