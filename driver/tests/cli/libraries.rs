//! Programs without `main`.

use crate::support::Folder;

const LIBRARY: &str = "\
#include <stdlib.h>
static int hidden(void) { return 1; }
int one(void) { return hidden(); }
void twice(void) { void *p = malloc(1); free(p); free(p); }
int two(void) { return 2; }
int elsewhere(void);
";

#[test]
fn each_exported_function_is_an_entry_whatever_the_jobs() {
    let folder = Folder::with(&[("lib.c", LIBRARY)]);
    let serial = folder.check("lib.c --jobs 1");
    assert_eq!(serial.expect(1).entries(), ["one: safe", "twice: unsafe", "two: safe"]);
    assert_eq!(folder.check("lib.c --jobs 3").stdout, serial.stdout);
}

#[test]
fn entries_can_be_named() {
    let folder = Folder::with(&[("lib.c", LIBRARY), ("main.c", "int main(void) { return 0; }")]);
    assert_eq!(folder.check("lib.c main.c").expect(0).entries(), ["main: safe"]);
    assert_eq!(folder.check("lib.c main.c --entry two --entry hidden").entries(), ["hidden: safe", "two: safe"]);
    assert_eq!(folder.check("lib.c main.c --library").entries().len(), 4);
}

#[test]
fn shards_share_out_the_entries() {
    let folder = Folder::with(&[("lib.c", LIBRARY)]);
    assert_eq!(folder.check("lib.c --shard 1/2").expect(0).entries(), ["one: safe", "two: safe"]);
    assert_eq!(folder.check("lib.c --shard 2/2").expect(1).entries(), ["twice: unsafe"]);
    folder.check("lib.c --shard 4/4").expect_error("4 shards share 3 entries");
}
