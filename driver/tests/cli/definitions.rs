//! The definition language, `heapwise.h` and `heapwise infer`. What annotations mean is tested in tests/annotations.

use crate::support::{Folder, repository};

const PROGRAM: &str = "\
#include <heapwise.h>
#include <stdlib.h>
struct node { struct node *next; int value; };
struct tree { struct tree *left, *right; };
void clear(struct node *list) {
    HEAPWISE_ASSUME_STRUCTURE(list, list);
    for (struct node *next; list; list = next) { next = list->next; free(list); }
}
struct tree *descend(struct tree *root) {
    HEAPWISE_ASSUME_STRUCTURE(root, tree);
    struct tree *below = root && root->right ? root->right->left : root;
    HEAPWISE_CHECK_SEGMENT(root, below, tree);
    return below;
}
void stray(struct tree *root) {
    HEAPWISE_ASSUME_STRUCTURE(root, tree);
    struct tree other;
    HEAPWISE_CHECK_SEGMENT(root, &other, tree);
}
void inspect(void) { HEAPWISE_CHECK_STRUCTURE(NULL, tree); }
";

const LIST: &str = "\
version 1 # a comment
define list(this) =
  | emp where this == null
  | this -> struct node { next: next } * list(next)
";

#[test]
fn the_header_is_built_in_and_leaves_nothing_behind() {
    let direct = "#include <heapwise.h>\n#ifndef __HEAPWISE__\n#error\n#endif\nint main(void) { return 0; }";
    let folder = Folder::with(&[("direct.c", direct), ("nested.c", "#include \"direct.c\"")]);
    let before = folder.files();
    folder.shell("export TMPDIR=$PWD; heapwise check direct.c && heapwise check nested.c").expect(0);
    assert_eq!(folder.files(), before);
}

#[test]
fn the_macros_vanish_in_a_normal_build() {
    let folder = Folder::with(&[("a.c", PROGRAM)]);
    let symbols = folder.shell("clang -I\"$REPOSITORY/include\" -std=c99 -pedantic -Werror -S a.c -o -");
    assert!(!symbols.expect(0).stdout.contains("heapwise"));
}

#[test]
fn faults_in_definitions_are_located() {
    let folder = Folder::with(&[("a.c", PROGRAM)]);
    folder.shell("clang -g -c -emit-llvm -I\"$REPOSITORY/include\" a.c").expect(0);
    let deep = format!("define a(p) = emp where p == {}0", "(".repeat(100));
    let faults = [
        ("define a(p) = p => string", "2:17: expected `->`, found `=`"),
        ("define a(p) = p -> struct nod", "2:27: the program uses no `struct nod`"),
        ("define a(p) = p -> struct node { nxt: _ }", "2:34: `struct node` has no field `nxt`; it has next, value"),
        ("define a(p) = p -> struct node { next: _, 4 as int32: _ }", "2:43: this cell overlaps `next`"),
        ("define a(p) = p -> bytes(4) { 0 as int64: _ }", "2:31: the cell at offset 0 does not lie inside"),
        ("define a(p) = p -> string * p -> string", "2:29: the case has two blocks at `p`"),
        ("define a(p) = b(p)", "2:15: there is no definition `b`"),
        ("define a(p) = a(p, 1)", "2:15: `a` takes 1 argument, not 2"),
        ("define a(p) = p -> struct node { next: n } * a(n)", "2:8: `a` has no base case"),
        ("define a(p) = emp | a(p)", "2:8: `a` can recurse without describing a block"),
        ("define a(p) = p -> struct node { value: p }", "2:15: this case uses the pointer `p` as a number"),
        ("define a(p, n) = emp where n * n == 1", "2:30: terms are linear"),
        ("define a(p) = emp where p == nil", "2:30: `nil` is no parameter"),
        ("define a(p) = emp define a(p) = emp", "2:26: `a` is defined twice"),
        ("define a(p) = emp where p ==", "2:29: expected a name or a number, but the file ends"),
        (&deep, "a term can nest at most 32 deep"),
    ];
    for (text, message) in faults {
        folder.write("a.def", format!("version 1\n{text}\n"));
        folder.check("a.bc --definitions a.def").expect_error(message);
    }
    folder.write("a.def", "version 2");
    folder.check("a.bc --definitions a.def").expect_error("a.def:1:9: this Heapwise reads definitions of version 1");
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let windows = format!("\u{FEFF}{}", LIST.replace('\n', "\r\n"));
    let folder = Folder::with(&[("a.c", PROGRAM), ("plain.def", LIST), ("windows.def", &windows)]);
    let plain = folder.check("a.c --entry clear --definitions plain.def");
    assert_eq!(folder.check("a.c --entry clear --definitions windows.def").stdout, plain.expect(0).stdout);
}

#[test]
fn an_annotation_that_cannot_be_run_is_unknown() {
    let folder = Folder::with(&[("a.c", PROGRAM)]);
    folder.check("a.c --entry clear").expect_stop("`list`, which no file of --definitions defines");
    folder.write("a.def", "version 1 define list(this, length) = emp");
    folder.check("a.c --entry clear --definitions a.def").expect_stop("takes 1 argument more than its root");
    folder.write("a.def", "version 1 define tree(this) = emp where this == null && 0 < low && low < 5");
    folder.check("a.c --entry inspect --definitions a.def").expect_stop("`low` cannot be computed");
}

#[test]
fn the_end_of_a_segment_can_lie_in_any_branch() {
    let tree =
        "version 1 define tree(t) = emp where t == null | t -> struct tree { left: l, right: r } * tree(l) * tree(r)";
    let folder = Folder::with(&[("a.c", PROGRAM), ("a.def", tree)]);
    folder.check("a.c --entry descend --definitions a.def").expect(0);
    folder.check("a.c --entry stray --definitions a.def").expect_fault("assertion-failure", 18);
}

#[test]
fn a_wrong_definition_hides_no_fault() {
    let wrong = "version 1 define d(p, q) = emp | p -> struct node { next: q } * d(_, p)";
    let folder = Folder::with(&[("a.def", wrong)]);
    folder.check("\"$REPOSITORY/examples/list_reverse_faulty.c\" --definitions a.def").expect(1);
}

#[test]
fn inferred_definitions_can_be_given_back() {
    let folder = Folder::with(&[]);
    let programs = ["lists/cyclic", "doubly_linked/*", "embedded/*", "nested/*"];
    let pattern = |name| format!("{}/tests/{name}.c", glob::Pattern::escape(&repository().to_string_lossy()));
    let is_safe = |path: &std::path::PathBuf| !path.to_string_lossy().ends_with("_faulty.c");
    let paths =
        programs.into_iter().flat_map(|name| glob::glob(&pattern(name)).unwrap().flatten().filter(is_safe).take(2));
    for path in paths {
        std::os::unix::fs::symlink(path.parent().unwrap(), folder.path().join("folder")).unwrap();
        let program = format!("folder/{}", path.file_name().unwrap().display());
        folder.shell(&format!("heapwise infer {program} > a.def")).expect(0);
        assert!(folder.read("a.def").contains("define "), "{program}");
        folder.check(&format!("{program} --definitions a.def")).expect(0);
        std::fs::remove_file(folder.path().join("folder")).unwrap();
    }
}

#[test]
fn inferred_definitions_use_the_names_of_the_source() {
    let program = "\
#include <stdlib.h>
struct item { struct item *next, *prev; int digit; };
struct item *head;
int main(void) {
    for (struct item *fresh; rand() && (fresh = malloc(sizeof *fresh)); head = fresh) {
        *fresh = (struct item){head, NULL, rand() % 10};
        if (head) head->prev = fresh;
    }
}
";
    let expected = "\
define item_list(this, prev) =
  | emp where this == null
  | this -> struct item { next: next, prev: prev, digit: digit } * item_list(next, this)
      where 0 <= digit && digit <= 9
";
    let printed = Folder::with(&[("a.c", program)]).shell("heapwise infer a.c").stdout;
    assert_eq!(printed, format!("version 1\n\n{expected}"));
}

#[test]
fn a_check_loses_nothing_that_the_definition_leaves_out() {
    let program = "\
#include <heapwise.h>
#include <stdlib.h>
struct node { struct node *next; void *payload; } *head;
int main(void) {
    for (struct node *fresh; rand() && (fresh = malloc(sizeof *fresh)); head = fresh)
        *fresh = (struct node){head, malloc(4)};
    HEAPWISE_CHECK_STRUCTURE(head, list);
}
";
    Folder::with(&[("a.c", program), ("a.def", LIST)]).check("a.c --definitions a.def --check-invariants").expect(0);
}
