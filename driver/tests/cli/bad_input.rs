//! Each mistake ends with status 2 and its cause.

use crate::support::{Folder, SAFE};

#[test]
fn unreadable_inputs() {
    let folder = Folder::with(&[
        ("a.c", SAFE),
        ("empty.c", " \n"),
        ("broken.c", "int main(void) { return }"),
        ("types.c", "struct item { int value; };"),
        ("words.ll", "define i32 @main( {"),
        ("a.cpp", "int main() {}"),
        ("again.c", SAFE),
        ("sub/file", ""),
    ]);
    folder
        .shell("clang -c a.c && clang -g -c -emit-llvm a.c && head -c 1000 a.bc >cut.bc && truncate -s 1G huge.ll")
        .expect(0);
    for (arguments, cause) in [
        ("", "no input"),
        ("missing.c", "cannot read missing.c: No such file"),
        ("empty.c", "empty.c is empty"),
        ("-", "standard input is empty"),
        ("broken.c", "expected expression"),
        ("types.c", "nothing to analyse"),
        ("words.ll", "words.ll"),
        ("cut.bc", "cut.bc"),
        ("huge.ll", "limit of 512 MiB"),
        ("a.o", "a.o is an object file"),
        ("a.cpp", "C++"),
        ("sub", "sub is a directory"),
        ("a.c again.c", "main"),
        ("a.c -- -fsyntax-only", "wrote no IR"),
    ] {
        folder.check(arguments).expect_error(cause);
    }
}

#[test]
fn bad_options() {
    let folder = Folder::with(&[("a.c", SAFE), ("old.sarif", "[]")]);
    for (arguments, cause) in [
        ("--entry absent", "`absent` is not defined in the input; --entry can name main"),
        ("--property tidy", "valid-memsafety"),
        ("--timeout -1", "above 0"),
        ("--jobs 0", "--jobs"),
        ("--shard 3/2", "K from 1 to N"),
        ("--memory-limit lots", "such as 500"),
        ("--baseline old.sarif", "old.sarif"),
        ("--clang no-such-clang", "cannot run the compiler no-such-clang"),
    ] {
        folder.check(&format!("a.c {arguments}")).expect_error(cause);
    }
    folder.shell("heapwise explain tidy").expect_error("`heapwise explain` lists them");
}

#[test]
fn a_missing_clang_says_what_to_install() {
    let folder = Folder::with(&[("a.c", SAFE)]);
    folder.shell("binary=$(command -v heapwise); PATH=/nowhere $binary check a.c").expect_error("install clang-");
}
