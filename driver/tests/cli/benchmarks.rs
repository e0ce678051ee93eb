//! The script that measures the tables of the manual.

use crate::support::{DOUBLE_FREE, Folder, Run, SAFE};

const LEAKY: &str = "\
#include <stdlib.h>
struct cell { int *value; };
struct cell *cell_new(void) { return calloc(1, sizeof(struct cell)); }
void cell_fill(struct cell *cell) { cell->value = malloc(sizeof(int)); }
int cell_is_full(const struct cell *cell) { return cell->value != NULL; }
void cell_free(struct cell *cell) { free(cell->value); free(cell); }
";

fn rerun(folder: &Folder, arguments: &str) -> Run {
    folder.shell(&format!("$REPOSITORY/scripts/benchmarks/rerun.py --heapwise heapwise --clang clang {arguments}"))
}

#[test]
fn libraries_bugs_and_the_cache_are_measured_from_a_clone() {
    let folder = Folder::with(&[
        ("cells/cell.c", LEAKY),
        ("libraries.tsv", "name\tgroup\trepository\tcommit\tfiles\tflags\ncell\tsmall\tus/cells\tHEAD\tcell.c\t-\n"),
        (
            "bugs.tsv",
            "repository\tfix\tfiles\tflags\tentry\tfunction\tkind\nus/cells\tHEAD\tcell.c\t-\tcell_fill\tcell_fill\tleak\n",
        ),
    ]);
    let commit = "git add . && git -c user.name=test -c user.email=test@example.com commit -qm change";
    let mend = "sed -i 's/{ cell->value =/{ free(cell->value); cell->value =/' cell.c";
    folder.shell(&format!("cd cells && git init -q && {commit} && {mend} && {commit}")).expect(0);
    for (arguments, expected) in [
        ("libraries libraries.tsv", "| small | 6 | 4 | 4 | 4 | 0 | 0 | 0 |"),
        ("bugs bugs.tsv", "| All | 1 | 1 | 0 | 0 | 0 | 0 |"),
        ("cache libraries.tsv", "1 of 1 libraries have the same reports"),
    ] {
        let run = rerun(&folder, &format!("{arguments} --clones '{{name}}'"));
        assert!(run.expect(0).stdout.contains(expected), "{run:#?}");
    }
}

#[test]
fn a_wrong_verdict_on_a_task_fails_the_run() {
    let rows = ["good.c", "bad.c"].map(|file| format!("cells\t{file}\tvalid-memsafety\tsafe\t64\t-\n")).concat();
    let table = format!("group\tinputs\tproperty\texpected\tbits\tinclude\n{rows}");
    let folder = Folder::with(&[("good.c", SAFE), ("bad.c", DOUBLE_FREE), ("tasks.tsv", &table)]);
    let run = rerun(&folder, "tasks tasks.tsv");
    assert!(run.expect(1).stdout.contains("| All | 2 | 1 | 0 | 0 | 1 | 0 |"), "{run:#?}");
    assert!(rerun(&folder, "bugs tasks.tsv").expect(1).stderr.contains("tasks.tsv:2: there is no `fix`"));
}
