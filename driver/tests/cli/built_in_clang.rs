//! The built-in front end stands in for the installed clang, and nothing but the time shows it.

use crate::support::{DOUBLE_FREE, Folder, Run, SAFE};

/// The run, and whether it started the installed clang, as the dynamic loader tells.
fn observe(folder: &Folder, arguments: &str) -> (Run, bool) {
    let run = folder.shell(&format!("LD_DEBUG=files LD_DEBUG_OUTPUT=$PWD/loaded heapwise check {arguments}"));
    let started = folder.shell("cat loaded.*; rm loaded.*").stdout.contains("libclang-cpp");
    (run, started)
}

#[track_caller]
fn expect_same_both_ways(folder: &Folder, arguments: &str, status: i32, needs_installed: bool) {
    let (usual, started) = observe(folder, &format!("--format json {arguments}"));
    assert_eq!(started, needs_installed || !heapwise_clang::IS_BUILT_IN, "{arguments}");
    let (named, started) = observe(folder, &format!("--format json --clang clang {arguments}"));
    assert!(started);
    assert_eq!((&usual.expect(status).stdout, &usual.stderr), (&named.stdout, &named.stderr));
}

#[test]
fn plain_c_starts_no_clang() {
    let sized = "#include <heapwise.h>\n_Static_assert(sizeof(long) == BYTES, \"\");";
    let database = r#"[{"directory": "src", "file": "a.c", "command": "cc -O2 -c a.c"},
        {"directory": "src", "file": "b.c", "command": "cc -include bytes.h -c b.c"}]"#;
    let folder = Folder::with(&[("src/a.c", DOUBLE_FREE), ("src/b.c", sized), ("src/bytes.h", "#define BYTES 8")]);
    folder.write("compile_commands.json", database);
    for arguments in ["src/a.c", "- <src/a.c", "src/a.c src/b.c -- -m32 -DBYTES=4", "-p ."] {
        expect_same_both_ways(&folder, arguments, 1, false);
    }
}

#[test]
fn what_needs_the_back_end_goes_to_the_installed_clang() {
    let inlined = "static inline __attribute__((always_inline)) int zero(void) { return 0; }
        int main(void) { return zero(); }";
    let folder = Folder::with(&[("a.c", SAFE), ("inlined.c", inlined)]);
    for arguments in ["a.c -- -O1", "a.c -- -fstack-protector", "inlined.c"] {
        expect_same_both_ways(&folder, arguments, 0, true);
    }
}

#[test]
fn the_installed_clang_explains_errors() {
    expect_same_both_ways(&Folder::with(&[("a.c", "int main(void) { return missing; }")]), "- <a.c", 2, true);
}

#[test]
fn a_wrapper_on_the_path_is_not_passed_over() {
    let folder = Folder::with(&[("a.c", SAFE)]);
    let major = heapwise_llvm::llvm_version().split('.').next().unwrap().to_owned();
    folder.write_script(&format!("clang-{major}"), "echo wrapped >&2; exit 1");
    folder.shell("PATH=$PWD:$PATH heapwise check a.c").expect_error("wrapped");
}

#[test]
fn a_crash_is_an_error_and_leaves_no_file() {
    let folder = Folder::with(&[("a.c", "#pragma clang __debug crash\n")]);
    let before = folder.files();
    folder.shell("LLVM_DISABLE_SYMBOLIZATION=1 heapwise check a.c").expect_error("does not compile");
    assert_eq!(folder.files(), before);
}

#[test]
fn the_timeout_holds_while_it_hangs() {
    let folder = Folder::with(&[("a.c", "#include \"never_written\"\n")]);
    folder.shell("mkfifo never_written").expect(0);
    folder.check("a.c --timeout 0.2").expect_stop("time ran out");
}
