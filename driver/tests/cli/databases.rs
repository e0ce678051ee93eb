//! `-p`, on what the real CMake and bear write.

use crate::support::{Folder, SAFE};

const CMAKE_LISTS: &str = r#"
cmake_minimum_required(VERSION 3.16)
project(demo C)
add_compile_options(-O2 -fconserve-stack -Wlogical-op -Werror -save-temps)
add_library(box STATIC "my lib/box.c")
target_include_directories(box PUBLIC "my lib")
target_compile_definitions(box PRIVATE "LABEL=\"two words\"")
target_precompile_headers(box PRIVATE <stdlib.h>)
add_executable(good good.c)
add_executable(bad bad.c)
target_link_libraries(good box)
target_link_libraries(bad box)
"#;

const MAKEFILE: &str = "
good: good.o box.o
box.o: ; cd 'my lib' && gcc -MD -fconserve-stack -include stdlib.h '-DLABEL=\"two words\"' -c box.c -o ../box.o
good.o: ; gcc -I 'my lib' -c good.c
";

fn project() -> Folder {
    Folder::with(&[
        ("CMakeLists.txt", CMAKE_LISTS),
        ("Makefile", MAKEFILE),
        ("my lib/box.h", "void *make(void);\nvoid drop(void *);\n"),
        ("my lib/box.c", "void *make(void) { return malloc(sizeof LABEL); }\nvoid drop(void *box) { free(box); }\n"),
        ("good.c", "#include <box.h>\nvoid use(void) { drop(make()); }\nint main(void) { use(); }\n"),
        (
            "bad.c",
            "#include <box.h>\nvoid use(void) { void *b = make(); drop(b); drop(b); }\nint main(void) { use(); }\n",
        ),
    ])
}

#[test]
fn cmake_with_two_executables() {
    let folder = project();
    folder
        .shell("CC=gcc cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON && cmake --build build --target box")
        .expect(0);
    let before = folder.files();

    let whole = folder.check("-p build");
    assert_eq!(whole.entries(), ["main: unsafe", "main: safe"]);
    whole.expect_fault("double-free", 2);
    assert_eq!(whole.json()["findings"][0]["file"], "my lib/box.c");
    assert_eq!(folder.check("-p build good.c").expect(0).entries(), ["main: safe"]);
    assert_eq!(folder.check("-p build --entry make").entries(), ["make: safe"]);
    assert_eq!(folder.check("-p build 'my lib'").entries().len(), 2);
    assert_eq!(folder.files(), before);
}

#[test]
fn bear_with_one_executable() {
    let folder = project();
    folder.shell("bear -- make && rm box.d").expect(0);
    let before = folder.files();
    assert_eq!(folder.check("-p .").expect(0).entries(), ["main: safe"]);
    folder.check("compile_commands.json").expect(0);
    folder.check("-p . bad.c").expect_error("bad.c is not in the compilation database");
    assert_eq!(folder.files(), before);
}

#[test]
fn a_written_database_may_be_relative_and_hold_other_languages() {
    let database = r#"[{"directory": "..", "file": "a.c", "command": "cc -c a.c"},
        {"directory": "..", "file": "b.cpp", "arguments": ["c++", "-c", "b.cpp"]}]"#;
    let folder = Folder::with(&[("a.c", SAFE), ("build/compile_commands.json", &format!("\u{FEFF}{database}"))]);
    assert!(folder.check("-p build").expect(0).json()["assumptions"].to_string().contains("b.cpp"));
}

#[test]
fn broken_databases() {
    let folder = Folder::with(&[("a.c", SAFE)]);
    folder.check("-p .").expect_error("CMAKE_EXPORT_COMPILE_COMMANDS");
    for (database, cause) in [
        ("[", "line 1"),
        ("[]", "lists no C file"),
        (&"[".repeat(100_000), "line 1"),
        (r#"[{"directory": ".", "command": "cc a.c"}]"#, "`file`"),
        (r#"[{"directory": ".", "file": "a.c"}]"#, "entry 1: it has neither"),
        (r#"[{"directory": ".", "file": "a.c", "command": "cc 'a.c"}]"#, "not closed"),
        (r#"[{"directory": "gone", "file": "a.c", "command": "cc a.c"}]"#, "was the build moved"),
        (r#"[{"directory": ".", "file": "gone.c", "command": "cc gone.c"}]"#, "gone.c"),
    ] {
        folder.write("compile_commands.json", database);
        folder.check("-p .").expect_error(cause);
    }
}

#[test]
fn a_flag_that_changes_the_meaning_is_honoured_refused_or_listed() {
    let source = "int main(void) {\n#ifdef BROKEN\n    return *(volatile int *)0;\n#endif\n}\n";
    let folder = Folder::with(&[("a.c", source), ("broken.h", "#define BROKEN\n")]);
    let check = |command: &str| {
        folder.write(
            "compile_commands.json",
            format!(r#"[{{"directory": ".", "file": "a.c", "command": "{command} a.c"}}]"#),
        );
        folder.check("-p .")
    };
    for command in ["gcc --include=broken.h", "gcc --define-macro=BROKEN", "clang-cl /DBROKEN", "gcc #x -DBROKEN"] {
        check(command).expect_fault("null-dereference", 3);
    }
    check("gcc -mbig-endian").expect_error("`-mbig-endian` changes the byte order");
    check("avr-gcc").expect_error("16-bit pointers");
    assert!(check("gcc -fnew-thing my-old-cc.c").expect(0).json()["assumptions"].to_string().contains("-fnew-thing"));
}
