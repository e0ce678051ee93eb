//! The generated client of a library: the faults that it confirms, the misuse that it does not, and its reproducers.

use std::collections::BTreeSet;

use crate::support::{Folder, repository};

const LEAK: &str = "#include <stdlib.h>\nint lose(int n) { return n == 7 && malloc(1); }\n";

/// Confirms exactly the faults that the library's comments mark, and shows each under AddressSanitizer.
fn confirms_marked_faults(name: &str, flags: &str) {
    let source = std::fs::read_to_string(repository().join("driver/tests/clients").join(name)).unwrap();
    let marked =
        (1..).zip(source.lines()).filter_map(|(line, text)| Some((line, text.split_once("// fault: ")?.1.to_owned())));
    let folder = Folder::with(&[("lib.c", &source)]);
    let report = folder.check(&format!("lib.c --reproducers found --entry-timeout 2 -- {flags}")).json();
    let faults = report["findings"].as_array().unwrap().iter().filter(|finding| finding["confirmed"] == true);
    let found: BTreeSet<_> =
        faults.map(|fault| (fault["line"].as_u64().unwrap(), fault["kind"].as_str().unwrap().to_owned())).collect();
    assert_eq!(found, marked.collect());

    let reproducers: Vec<_> = std::fs::read_dir(folder.path().join("found")).into_iter().flatten().collect();
    assert_eq!(reproducers.len(), found.len());
    for path in reproducers.into_iter().map(|file| file.unwrap().path().display().to_string()) {
        let run = folder.shell(&format!("cc -g -fsanitize=address {flags} -w lib.c {path} -o shown && ./shown"));
        let sanitizer = if path.contains("memory-leak") { "ERROR: LeakSanitizer" } else { "ERROR: AddressSanitizer" };
        assert!(run.stderr.contains(sanitizer), "{}\n{}", std::fs::read_to_string(&path).unwrap(), run.stderr);
    }
}

#[test]
fn containers_are_filled_and_their_nodes_removed() {
    confirms_marked_faults("containers.c", "");
}

#[test]
fn texts_files_and_readers_get_the_contents_that_fail() {
    confirms_marked_faults("text.c", "");
}

#[test]
fn earlier_calls_hooks_and_aliases_count() {
    confirms_marked_faults("state.c", "");
}

#[test]
fn a_32_bit_library_is_searched_too() {
    confirms_marked_faults("containers.c", "-m32");
}

#[test]
fn misuse_is_no_fault() {
    confirms_marked_faults("misuse.c", "");
}

#[test]
fn the_rules_are_stated() {
    let source = std::fs::read_to_string(repository().join("driver/tests/clients/misuse.c")).unwrap();
    let report = Folder::with(&[("lib.c", &source)]).check("lib.c --entry-timeout 1").json();
    let usage = |name: &str| {
        let entry = report["entries"].as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap();
        entry["usage"].as_str().unwrap_or_default().to_owned()
    };
    let rules = [
        ("list_remove", "belongs to `l`"),
        ("list_at", "`index` is in range"),
        ("list_peek", "`l->size > 0` holds"),
        ("list_free", "may be freed"),
        ("table_init", "`size` is positive"),
        ("write_greeting", "is large enough"),
    ];
    rules.iter().for_each(|(name, rule)| assert!(usage(name).contains(rule), "{name}: {}", usage(name)));
}

#[test]
fn what_cannot_be_called_gets_its_reason() {
    let library = "#include \"lib.h\"\nstruct pair { int *first, *second; };
        int first(struct pair *pair) { return *pair->first; }
        int second(struct pair pair) { return *pair.second; }
        int log_all(int count, ...) { return count; }
        int helper(int parts) { return 1 / parts; }";
    let folder = Folder::with(&[("lib.c", library), ("lib.h", "/* Declares first, second and log_all. */")]);
    let reasons = |arguments: &str| -> Vec<String> {
        let report = folder.check(arguments).json();
        report["entries"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["not_called"].as_str().unwrap_or_default().into())
            .collect()
    };
    let expected = ["makes a `pair`", "by value", "variadic", "no public header"];
    reasons("lib.c").iter().zip(expected).for_each(|(reason, part)| assert!(reason.contains(part), "{reason}"));
    assert!(reasons("lib.c -- -g0").iter().all(|reason| reason.contains("compile with -g")));
    folder.check("lib.c --entry helper").expect_fault("division-by-zero", 6);
}

#[test]
fn a_pointer_in_a_struct_that_is_passed_by_value_is_not_made_up() {
    let library = "
        struct value { union { long number; int *cell; } as; long tag; };
        struct share { int whole, parts; };
        long get(struct value value) { return value.tag == 1 ? *value.as.cell : value.as.number; }
        int each(struct share share) { return share.parts < 0 ? 0 : share.whole / share.parts; }";
    assert_eq!(Folder::with(&[("lib.c", library)]).check("lib.c").entries(), ["get: unknown", "each: unsafe"]);
}

#[test]
fn a_proof_covers_later_calls_and_tested_nulls() {
    let faulty = [
        "static int calls, table[2]; int next(void) { return table[calls++]; }",
        "static void *cache; void fill(void) { cache = malloc(1); }",
        "int first(const char *text) { char *copy = malloc(1); if (!text) *copy = 0; free(copy); return text ? *text : 0; }",
    ];
    for code in faulty {
        let folder = Folder::with(&[("lib.c", &format!("#include <stdlib.h>\n{code}"))]);
        folder.check("lib.c --prover-only").expect(3);
        folder.check("lib.c").expect(1);
    }
}

#[test]
fn a_search_that_is_cut_short_keeps_its_faults() {
    let endless = "int spin(unsigned n) { for (unsigned i = 0; i < n; i++) n += n % 3 == 1; return n; }";
    Folder::with(&[("lib.c", &format!("{LEAK}{endless}"))])
        .check("lib.c --entry-timeout 0.5")
        .expect_fault("memory-leak", 2);
}

#[test]
fn each_entry_has_its_basis() {
    let library = "struct cell { int *p; }; int half(int n) { return n / 2; } int get(struct cell *c) { return *c->p; }
        int main(void) { return 0; }";
    let report = Folder::with(&[("lib.c", library)]).check("lib.c --library").json();
    let bases: Vec<_> = report["entries"].as_array().unwrap().iter().map(|entry| entry["basis"].clone()).collect();
    assert_eq!(bases, ["every-client", "guess", "program"]);
}

#[test]
fn a_folder_of_reproducers_keeps_what_the_user_has_changed() {
    let folder = Folder::with(&[("lib.c", LEAK), ("plain", "text")]);
    folder.check("lib.c --reproducers plain/below").expect_error("is not a folder");
    for _ in 0..2 {
        folder.check("lib.c --reproducers found").expect(1);
    }
    let written = folder.read("found/lose-2-memory-leak.c");
    assert!(written.contains("    lose(7);\n"), "{written}");
    folder.write("found/lose-2-memory-leak.c", "mine");
    folder.check("lib.c --reproducers found").expect(1);
    assert_eq!(
        [folder.read("found/lose-2-memory-leak.c"), folder.read("found/lose-2-memory-leak-2.c")],
        ["mine", &written]
    );
}

#[test]
fn a_test_for_a_constant_meets_the_call_that_stores_it() {
    let pair = |mode: usize| {
        format!(
            "void set{mode}(struct box *b) {{ b->mode = {mode}; }}
             void use{mode}(struct box *b) {{ if (b->mode == {mode}) free(malloc(1) + ({mode} == 150)); }}\n"
        )
    };
    let start = "#include <stdlib.h>\nstruct box { int mode; };
        struct box *box_new(void) { return calloc(1, sizeof(struct box)); }
        void box_free(struct box *b) { free(b); }\n";
    let folder = Folder::with(&[("lib.c", &(start.to_owned() + &String::from_iter((100..200).map(pair))))]);
    let report = folder.check("lib.c --entry use150 --entry-timeout 60").json();
    assert_eq!(report["findings"][0]["calls"][1], "set150(box1);", "{report:#}");
}

#[test]
fn each_call_that_frees_and_then_reads_is_a_fault_of_its_own() {
    let source = "#include <stdlib.h>
        static int peek(int *p) { return *p; }
        int one(void) { int *p = calloc(1, 4); if (!p) return 0; free(p); return peek(p); }
        int two(void) { int *p = calloc(2, 4); if (!p) return 0; free(p); return peek(p); }
        static int *made(void) { int *p = malloc(4); *p = 0; return p; }
        int *long_way(int a, int b) { return made(); }
        int *short_way(void) { return made(); }";
    let report = Folder::with(&[("lib.c", source)]).check("lib.c --entry-timeout 60").json();
    let faults = report["findings"].as_array().unwrap().iter().filter(|finding| finding["confirmed"] == true);
    let calls = BTreeSet::from_iter(faults.map(|fault| fault["calls"][0].as_str().unwrap()));
    assert_eq!(calls, BTreeSet::from(["one();", "short_way();", "two();"]));
}
