//! What the declarations of functions without a body say. Only the built-in clang hands all of it on.

use crate::support::Folder;

const DECLARATIONS: &str = "struct session; struct plan { int steps, *counter; }; void free(void *);
    void session_close(struct session *), session_use(struct session *), log_plan(const struct plan *);
    void change_plan(const struct plan *, struct plan *);
    __attribute__((malloc(session_close, 1))) struct session *session_open(void);
    __attribute__((ownership_returns(malloc))) char *take(void);
    __attribute__((ownership_takes(malloc, 2))) void give(int, char *);
    __attribute__((malloc, alloc_size(1, 2), returns_nonnull)) char *make(int, int);
    __attribute__((nonnull(2))) void load(char *, char *);
    __attribute__((noreturn, nonnull)) void die(const char *);
    int main(void) { int count = 1, table[2] = {0}; struct plan plan = {1, &count};
";

fn folder(statements: &str) -> Folder {
    Folder::with(&[("main.c", &format!("{DECLARATIONS}{statements} }}\n"))])
}

#[test]
fn each_promise_serves_a_proof() {
    let programs = [
        "struct session *it = session_open(); if (it) session_use(it), session_close(it);",
        "give(0, take());",
        "char *made = make(2, 3); made[5] = 1; free(made);",
        "load(0, \"name\");",
        "log_plan(&plan); return table[plan.steps];",
        "if (count) die(\"stop\"); return table[2];",
    ];
    for statements in programs.iter().filter(|_| heapwise_clang::IS_BUILT_IN) {
        folder(statements).check("main.c").expect(0);
    }
}

#[test]
fn each_demand_is_checked() {
    let programs = [
        ("session_open();", "memory-leak"),
        ("struct session *it = session_open(); session_close(it); session_close(it);", "double-free"),
        ("struct session *it = session_open(); session_close(it); session_use(it);", "use-after-free"),
        ("take();", "memory-leak"),
        ("make(2, 3)[6] = 1;", "out-of-bounds"),
        ("load(\"name\", 0);", "null-dereference"),
    ];
    for (statements, kind) in programs.iter().filter(|_| heapwise_clang::IS_BUILT_IN) {
        folder(statements).check("main.c").expect_fault(kind, 11);
        folder(statements).check("main.c --prover-only").expect(3);
    }
}

#[test]
fn const_protects_only_its_own_block_from_its_own_pointer() {
    for statements in ["log_plan(&plan); return table[count];", "change_plan(&plan, &plan); return table[plan.steps];"]
    {
        folder(statements).check("main.c --prover-only").expect(3);
    }
}
