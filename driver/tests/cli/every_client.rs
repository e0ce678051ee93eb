//! The proof of the generated client: what it proves, what it must not, and how it is reported and corrected.

use serde_json::Value;

use crate::support::{Folder, repository};

const BOX: &str = "#include <stdlib.h>
struct box { int *content; int users; };
struct box *box_new(void) {
    struct box *box = calloc(1, sizeof *box);
    if (box && !(box->content = calloc(1, sizeof(int)))) free(box), box = NULL;
    return box;
}
int box_get(const struct box *box) { return *box->content; }
";

fn entry<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["entries"].as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap()
}

fn is_proved(entry: &Value) -> bool {
    entry["verdict"] == "safe" && entry["basis"] == "every-client"
}

fn prove(library: &str, arguments: &str) -> Value {
    Folder::with(&[("lib.c", library)]).check(&format!("lib.c --prover-only --entry-timeout 10 {arguments}")).json()
}

/// The whole library is proved; with `BUG` defined, the function that its comment names is not.
fn proves_only_the_correct_twin(name: &str) {
    let source = std::fs::read_to_string(repository().join(format!("driver/tests/invariants/{name}.c"))).unwrap();
    let report = prove(&source, "");
    report["entries"].as_array().unwrap().iter().for_each(|entry| assert!(is_proved(entry), "{report:#}"));
    let spoilt = source.lines().find_map(|line| line.strip_prefix("// BUG spoils: ")).unwrap();
    let report = prove(&source, "-- -DBUG");
    assert!(!is_proved(entry(&report, spoilt)), "{report:#}");
}

macro_rules! twins {
    ($($name:ident)*) => { $(#[test] fn $name() { proves_only_the_correct_twin(stringify!($name)) })* };
}

twins! {
    borrowed_node capacity globals hidden_layout hidden_object hooks iterator keyword public_member reader ring
    shared_memory tagged_union uncalled_mutator
}

#[test]
fn a_gap_names_the_function_that_causes_it() {
    let counted = "void box_hold(struct box *box) { box->users++; }
        void box_release(struct box *box) { if (box->users-- == 0) free(box->content), free(box); }";
    let report = prove(&format!("{BOX}{counted}"), "");
    let reader = entry(&report, "box_get");
    assert_eq!(reader["basis"], "guess");
    assert!(reader["not_covered"].as_str().unwrap().contains("`box_release` is not known to keep"), "{reader:#}");
}

#[test]
fn the_function_that_breaks_an_invariant_gets_the_one_alarm() {
    let more = "int box_twice(const struct box *box) { return *box->content & 2; }
        void box_set(struct box *box, int value) { *box->content = value; }
        void box_empty(struct box *box) { free(box->content), box->content = NULL; }";
    let report = prove(&format!("{BOX}{more}"), "");
    let [alarm] = &report["findings"].as_array().unwrap()[..] else { panic!("{report:#}") };
    assert!(alarm["notes"].to_string().contains("`box_empty` may leave such an object"), "{alarm:#}");
    assert!(!is_proved(entry(&report, "box_get")));
}

#[test]
fn a_proof_for_small_objects_says_so() {
    let library = "#include <stdlib.h>
        struct vector { char *items; unsigned size, capacity; };
        struct vector *vector_new(void) {
            struct vector *v = calloc(1, sizeof *v);
            if (v && !(v->items = malloc(v->capacity = 4))) free(v), v = NULL;
            return v;
        }
        void vector_push(struct vector *v, char item) {
            if (v->size == v->capacity) {
                char *items = realloc(v->items, v->capacity * 2);
                if (!items) return;
                v->items = items, v->capacity *= 2;
            }
            v->items[v->size++] = item;
        }";
    let report = prove(library, "");
    let push = entry(&report, "vector_push");
    assert_eq!((&push["verdict"], &push["basis"]), (&"safe".into(), &"guess".into()), "{push:#}");
    assert!(push["precondition"].as_str().unwrap().contains("within 2^30"), "{push:#}");
}

#[test]
fn lines_that_no_call_gets_to_are_listed() {
    let report = prove(
        &format!("{BOX}int box_test(struct box *box) {{\nif (!box->content)\nreturn *box->content;\nreturn 0; }}"),
        "",
    );
    let lines = |name| {
        Vec::from_iter(entry(&report, name)["unreached"].as_array().unwrap().iter().map(|it| it["line"].clone()))
    };
    assert_eq!((lines("box_test"), lines("box_get")), (vec![11.into()], vec![]));
}

const TABLE: &str = "static const int squares[4] = {0, 1, 4, 9};\nint square(unsigned number, int *out) { *out = squares[number]; return 0; }\n";

#[test]
fn what_infer_prints_is_read_back() {
    let folder = Folder::with(&[(
        "lib.c",
        &format!("{BOX}void box_free(struct box *box) {{ free(box->content), free(box); }}"),
    )]);
    folder.shell("heapwise infer lib.c > lib.def").expect(0);
    let inferred = folder.read("lib.def");
    assert!(inferred.contains("usage box_free(box): ") && inferred.contains("freed"), "{inferred}");
    assert!(inferred.contains("content"), "{inferred}");
    assert_eq!(folder.check("lib.c --definitions lib.def").expect(0).entries(), folder.check("lib.c").entries());
}

#[test]
fn a_correction_takes_the_place_of_a_learnt_rule() {
    let folder = Folder::with(&[("lib.c", TABLE), ("lib.def", "version 1\nusage square(number): any # Any number.\n")]);
    folder.check("lib.c").expect(3);
    folder.check("lib.c --definitions lib.def").expect_fault("out-of-bounds", 2);
}

#[test]
fn a_malformed_correction_gets_a_located_error() {
    let cases = [
        ("usage square number", "lib.def:2:7: expected `FUNCTION(PARAMETER)"),
        ("usage square(number) any", "lib.def:2:22: expected `:`"),
        ("usage square(number): small", "lib.def:2:23: `small` is no rule"),
        ("usage cube(number): any", "lib.def:2:7: the generated client calls no function `cube`"),
        ("usage square(count): any", "lib.def:2:14: `square` has no parameter `count`; it has number, out"),
        ("usage square(number): not null", "lib.def:2:23: `not null` does not fit the type of `number`"),
        ("usage square(out): any\nusage square(out): any", "lib.def:3:14: `out` of `square` has its rules already"),
    ];
    for (line, cause) in cases {
        let folder = Folder::with(&[("lib.c", TABLE), ("lib.def", &format!("version 1\n{line}\n"))]);
        folder.check("lib.c --definitions lib.def").expect_error(cause);
    }
}

#[test]
fn a_long_report_opens_with_one_screen() {
    let function =
        |n| format!("void lose{n}(int n) {{ if (n == {n}) malloc(1); }}\nint keep{n}(void) {{ return {n}; }}\n");
    let folder =
        Folder::with(&[("lib.c", &format!("#include <stdlib.h>\n{}", String::from_iter((1..=12).map(function))))]);
    let (overview, details) = (folder.shell("heapwise check lib.c"), folder.shell("heapwise check lib.c --details"));
    assert!(overview.expect(1).stdout.lines().count() <= 40, "{}", overview.stdout);
    for part in ["confirmed faults:", "… and 6 more faults", "12 for every client", "verdict: unsafe"] {
        assert!(overview.stdout.contains(part), "no {part:?} in {}", overview.stdout);
    }
    assert_eq!(details.expect(1).stdout.matches("error[memory-leak]").count(), 12);
}

#[test]
fn an_allocator_that_names_nothing_is_an_error() {
    Folder::with(&[("lib.c", BOX)]).check("lib.c --allocator box_alloc").expect_error("box_alloc");
}

#[test]
fn the_source_is_quoted_after_a_line_directive() {
    let folder =
        Folder::with(&[("main.c", "int main(void) {\n#line 40\n    int *nothing = 0;\n    return *nothing;\n}\n")]);
    assert!(folder.shell("heapwise check main.c").expect(1).stdout.contains("41 |     return *nothing;"));
}

#[test]
fn lazy_fields_of_a_guess_may_still_be_null() {
    let library = |last: &str| {
        format!(
            "struct five {{ int *a, *b, *c, *d, *e; }};
            int sum(const struct five *f) {{
                return (f->a ? *f->a : 0) ^ (f->b ? *f->b : 0) ^ (f->c ? *f->c : 0) ^ (f->d ? *f->d : 0) ^ {last};
            }}"
        )
    };
    assert_eq!(prove(&library("(f->e ? *f->e : 0)"), "")["verdict"], "safe");
    assert_eq!(prove(&library("(f->e ? f->e[1] : 0)"), "")["verdict"], "unknown");
}
