//! The forms in which a program can arrive.

use crate::support::{DOUBLE_FREE, Folder, SAFE};

#[test]
fn c_and_both_forms_of_ir_agree_from_files_and_pipes() {
    let folder = Folder::with(&[("a.c", DOUBLE_FREE)]);
    folder.shell("clang -g -c -emit-llvm a.c && clang -g -S -emit-llvm a.c && clang -E a.c -o a.i").expect(0);
    for input in
        ["a.c", "a.i", "a.ll", "a.bc", "- <a.c", "- <a.ll", "- <a.bc", "<(cat a.c)", "<(cat a.bc)", "a.c ./a.c"]
    {
        folder.check(input).expect_fault("double-free", 5);
    }
}

#[test]
fn what_gcc_preprocessed_compiles() {
    let folder = Folder::with(&[("a.c", SAFE)]);
    folder.shell("gcc -E -D_GNU_SOURCE -include math.h a.c -o a.i && heapwise check a.i").expect(0);
}

#[test]
fn several_inputs_are_linked_and_flags_reach_clang() {
    let folder = Folder::with(&[
        (
            "main.c",
            "#include <stdlib.h>\nvoid drop(void *);\nint main(void) { void *p = malloc(1); drop(p); free(p); }",
        ),
        ("drop.c", "#include <stdlib.h>\nvoid drop(void *p) { if (EAGER) free(p); }"),
    ]);
    folder.check("main.c drop.c -- -DEAGER=0").expect(0);
    folder.check("main.c drop.c -- -DEAGER=1").expect_fault("double-free", 3);
}

#[test]
fn old_c_is_accepted_whatever_warnings_are_asked_for() {
    let source = "twice(x) int x; { return later(x) * 2; }\nlater(x) { if (x) return x; return; }\n\
        main() { char *p = 0; int *q = p; int n = q; twice(1); return n; }";
    let folder = Folder::with(&[("old.c", source)]);
    folder.check("old.c").expect(0);
    folder.check("old.c -- -Wall -Wextra -Werror").expect(0);
}

#[test]
fn scopes_end_within_a_function() {
    let source = "int main(void) {\n int *p;\n { int inner = 1; p = &inner; }\n return *p;\n}";
    Folder::with(&[("a.c", source)]).check("a.c").expect_fault("use-after-scope", 4);
}

#[test]
fn odd_paths_work() {
    let folder = Folder::with(&[("a.c", DOUBLE_FREE)]);
    for name in ["'with space.c'", "-dash.c", "@a.c", "$'caf\\xe9.c'", "'$(touch x);.c'"] {
        folder.shell(&format!("cp a.c ./{name}")).expect(0);
        folder.check(name).expect_fault("double-free", 5);
    }
    folder.check("-- -dash.c").expect_fault("double-free", 5);
}

#[test]
fn encodings_and_line_ends_change_no_line() {
    let folder = Folder::with(&[("a.c", DOUBLE_FREE)]);
    folder.shell("clang -g -S -emit-llvm a.c").expect(0);
    for (name, text, comment) in [("b.c", DOUBLE_FREE.into(), "//"), ("b.ll", folder.read("a.ll"), ";")] {
        let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let latin1 = [text.as_bytes(), comment.as_bytes(), b" gr\xF6\xDFe\n"].concat();
        for bytes in [windows.encode_utf16().flat_map(u16::to_le_bytes).collect(), windows.into_bytes(), latin1] {
            folder.write(name, bytes);
            folder.check(name).expect_fault("double-free", 5);
        }
    }
}

#[test]
fn a_model_replaces_a_function_or_fills_one_in() {
    let folder = Folder::with(&[
        ("main.c", "int *find(void);\nint main(void) {\n return *find();\n}"),
        ("real.c", "int *find(void) { return 0; }"),
        ("model.c", "int *find(void) { static int found; return &found; }"),
    ]);
    folder.check("main.c real.c").expect_fault("null-dereference", 3);
    for inputs in ["main.c real.c", "main.c"] {
        let report = folder.check(&format!("{inputs} --model model.c")).expect(0).json();
        assert!(report["assumptions"].to_string().contains("model.c is a true model of `find`"), "{report:#}");
    }
}

#[test]
fn users_name_their_own_allocators() {
    let source =
        "void *get(unsigned long);\nvoid put(void *);\nint main(void) {\n void *p = get(4);\n put(p);\n put(p);\n}";
    Folder::with(&[("a.c", source)]).check("a.c --allocator get --deallocator put").expect_fault("double-free", 6);
}
