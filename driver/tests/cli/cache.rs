//! `--cache` never changes a report, whatever has happened to the code or to the folder.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

use crate::support::{DOUBLE_FREE, Folder, HEAPWISE, Run};

/// Callers fill in a `box` themselves, so each function is analysed by itself, under a guess.
const BOXES: &str = "\
#include <stdlib.h>
struct box { int items[4]; int size; };
static int last(void) { return 3; }
int box_last(struct box *box) { return box->items[last()]; }
int box_size(struct box *box) { return box->size; }
int box_any(struct box *box) { return box->items[box->size]; }
";

const CLIENT_WITH_FAULT: &str = "\
#include <stdlib.h>
struct cell { int *value; };
struct cell *cell_new(void) { return calloc(1, sizeof(struct cell)); }
void cell_fill(struct cell *cell) { cell->value = malloc(sizeof(int)); }
void cell_free(struct cell *cell) { free(cell->value); free(cell); }
";

fn warmed(source: &str) -> Folder {
    let folder = Folder::with(&[("a.c", source)]);
    assert_eq!(as_without_cache(&folder, "").stderr, "");
    folder
}

/// A run with the cache, whose report is checked against that of a run without.
#[track_caller]
fn as_without_cache(folder: &Folder, options: &str) -> Run {
    let (cached, plain) =
        (folder.check(&format!("a.c --cache kept {options}")), folder.check(&format!("a.c {options}")));
    assert_eq!((cached.status, &cached.stdout), (plain.status, &plain.stdout), "{}", cached.stderr);
    cached
}

/// The entries whose outcomes the next run takes from the cache.
fn reused(folder: &Folder, options: &str) -> Vec<String> {
    folder.shell("rm -rf copy; cp -r kept copy").expect(0);
    let report = folder.check(&format!("a.c --cache copy --stats {options}")).json();
    let entries = report["entries"].as_array().unwrap().iter();
    let entries = entries.filter(|entry| entry["statistics"][0]["phase"] == "from the cache");
    entries.map(|entry| entry["name"].as_str().unwrap().into()).collect()
}

fn results(folder: &Folder) -> Vec<PathBuf> {
    let files = fs::read_dir(folder.path().join("kept")).into_iter().flatten();
    let mut paths = Vec::from_iter(files.map(|entry| entry.unwrap().path()));
    paths.sort();
    paths
}

const ALL: [&str; 3] = ["box_last", "box_size", "box_any"];

#[test]
fn an_unchanged_library_is_not_analysed_again() {
    let folder = warmed(BOXES);
    assert_eq!(reused(&folder, ""), ALL);
    assert_eq!(as_without_cache(&folder, "").entries(), ["box_last: safe", "box_size: safe", "box_any: unknown"]);
}

#[test]
fn faults_keep_their_executions_and_reproducers() {
    for source in [DOUBLE_FREE, CLIENT_WITH_FAULT] {
        let folder = Folder::with(&[("a.c", source)]);
        for round in ["first", "second"] {
            folder.check(&format!("a.c --cache kept --html {round}.html --reproducer {round}.c")).expect(1);
        }
        assert_eq!(folder.read("first.html"), folder.read("second.html"));
        assert_eq!(folder.read("first.c"), folder.read("second.c"));
        as_without_cache(&folder, "");
        assert!(folder.check("a.c --cache kept --stats").stdout.contains("from the cache"));
    }
}

#[test]
fn an_edit_to_a_callee_is_seen_and_spares_the_others() {
    let folder = warmed(BOXES);
    // The edit also moves every later line, and renumbers the globals and the functions.
    folder.write("a.c", BOXES.replace("return 3;", "\n    return atoi(\"3\") * 0 + 4;\n"));
    assert_eq!(reused(&folder, ""), ["box_size", "box_any"]);
    assert_eq!(as_without_cache(&folder, "").entries()[0], "box_last: unsafe");
}

#[test]
fn an_edit_to_a_type_is_seen() {
    let folder = warmed(BOXES);
    folder.write("a.c", BOXES.replace("items[4]; int size", "items[3]; int more, size"));
    assert_eq!(reused(&folder, ""), [""; 0]);
    assert_eq!(as_without_cache(&folder, "").entries()[0], "box_last: unsafe");
}

#[test]
fn a_write_to_a_global_in_another_function_is_seen() {
    let source = format!("{BOXES}static int at;\nint box_at(struct box *box) {{ return box->items[at]; }}\n");
    let folder = warmed(&source);
    assert_eq!(as_without_cache(&folder, "").entries()[3], "box_at: safe");
    folder.write("a.c", source + "void box_seek(struct box *box) { at = box->size; }\n");
    assert_eq!(as_without_cache(&folder, "").entries()[3], "box_at: unknown");
}

#[test]
fn an_edit_to_one_function_is_seen_in_the_invariant_of_the_others() {
    let mended = CLIENT_WITH_FAULT.replace("{ cell->value =", "{ free(cell->value); cell->value =");
    let folder = warmed(&mended);
    as_without_cache(&folder, "").expect(0);
    folder.write("a.c", mended.replace("cell->value = malloc", "if (!cell->value) cell->value = malloc"));
    as_without_cache(&folder, "").expect(1);
}

#[test]
fn an_edit_to_a_declaration_is_seen() {
    let source = "void show(const int *);\nint main(void) { int one = 1; show(&one); return 1 / one; }\n";
    let folder = warmed(source);
    as_without_cache(&folder, "").expect(0);
    folder.write("a.c", source.replace("const ", "      "));
    as_without_cache(&folder, "").expect(3);
}

#[test]
fn flags_and_the_files_that_they_name_are_seen() {
    let folder =
        Folder::with(&[("a.c", "#include <stdlib.h>\nint main(void) { int *p = malloc(SIZE); *p = 0; free(p); }")]);
    as_without_cache(&folder, "--assume-malloc-succeeds -- -DSIZE=4").expect(0);
    as_without_cache(&folder, "--assume-malloc-succeeds -- -DSIZE=3").expect_fault("out-of-bounds", 2);
    as_without_cache(&folder, "-- -DSIZE=4").expect_fault("unchecked-allocation", 2);

    let folder = warmed(BOXES);
    folder.write("empty.def", "version 1\n");
    for options in ["--numeric octagons", "--check all", "--timeout 100", "--invariants", "--definitions empty.def"] {
        assert_eq!(reused(&folder, options), [""; 0], "{options}");
    }
    assert_eq!(reused(&folder, "--jobs 3"), ALL);
}

#[test]
fn shards_and_parallel_runs_share_a_folder() {
    let folder = Folder::with(&[("a.c", BOXES)]);
    let shards = "for k in 1 2 1 2; do heapwise check a.c --cache kept --shard $k/2 >/dev/null & done; wait";
    assert_eq!(folder.shell(shards).stderr, "");
    assert_eq!(reused(&folder, ""), ALL);
    as_without_cache(&folder, "");
}

#[test]
fn a_damaged_or_foreign_result_is_noted_and_ignored() {
    type Damage = fn(String) -> String;
    let damages: [(&str, Damage); 5] = [
        ("are damaged", |text| text[..text.len() / 2].into()),
        ("are damaged", |_| String::new()),
        ("are damaged", |_| "\0\u{ff}\n\n\n".into()),
        ("are damaged", |text| text.replace("\"unknown\"", "\"safe\"")),
        ("are from another release", |text| text.replacen('+', "-old+", 1)),
    ];
    let folder = warmed(BOXES);
    for (note, damage) in damages {
        for path in results(&folder) {
            fs::write(&path, damage(fs::read_to_string(&path).unwrap())).unwrap();
        }
        assert!(as_without_cache(&folder, "").stderr.contains(note), "{note}");
        assert_eq!(as_without_cache(&folder, "").stderr, "");
    }
}

#[test]
fn a_result_under_the_name_of_another_is_not_trusted() {
    let folder = warmed(BOXES);
    let paths = results(&folder);
    let proof = paths.iter().map(|path| fs::read_to_string(path).unwrap()).find(|text| text.contains("\"safe\""));
    paths.iter().for_each(|path| fs::write(path, proof.as_ref().unwrap()).unwrap());
    assert!(as_without_cache(&folder, "").stderr.contains("damaged"));
}

#[test]
fn a_pipe_in_place_of_a_result_is_not_read() {
    let folder = warmed(BOXES);
    folder.shell("for file in kept/*; do rm $file; mkfifo $file; done").expect(0);
    assert!(as_without_cache(&folder, "").stderr.contains("damaged"));
}

#[test]
fn the_size_is_bounded_and_other_files_are_left_alone() {
    let folder = Folder::with(&[("a.c", BOXES), ("kept/notes.heapwise", "mine")]);
    let run = folder.check("a.c --cache kept --cache-size 12K");
    assert!(run.expect(3).stderr.contains("1 file is foreign"), "{run:#?}");
    assert_eq!((results(&folder).len(), folder.read("kept/notes.heapwise")), (4, "mine".into()));
    folder.check("a.c --cache a.c").expect_error("cannot use a.c as the cache's folder");
    assert_eq!(folder.read("a.c"), BOXES);
}

#[test]
fn a_killed_run_leaves_a_usable_cache() {
    let more = (0..40).map(|number| format!("int box_{number}(struct box *box) {{ return box->size + {number}; }}\n"));
    let folder = Folder::with(&[("a.c", &(BOXES.to_owned() + &String::from_iter(more)))]);
    let arguments = ["check", "a.c", "--cache=kept", "--jobs=1"];
    let mut heapwise = folder.command(HEAPWISE).args(arguments).stdout(Stdio::null()).spawn().unwrap();
    while results(&folder).len() < 6 && heapwise.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    heapwise.kill().unwrap();
    heapwise.wait().unwrap();
    // As if it had been killed in the middle of a write.
    folder.write(format!("kept/{}.a1b2c3.heapwise", "0".repeat(64)), "heapwise ca");
    assert!(reused(&folder, "").contains(&"box_last".into()));
    assert_eq!(as_without_cache(&folder, "").stderr, "");
}
