//! The guessed preconditions of library functions that no client can call, as it has no such object or they are variadic.

use serde_json::Value;

use crate::support::Folder;

const TYPES: &str = "\
#include <assert.h>
#include <stdlib.h>
#include <string.h>
struct node { struct node *next; void *data; };
struct item { struct item *next, *prev; };
struct queue { struct item *head, *tail; };
struct stack { struct node *top; unsigned count; };
struct tree { struct tree *left, *right, *parent; int key; };
struct vector { int *values; unsigned length, capacity; };
struct person { char *name; };
";

/// The report on the one function in `code`, and its entry there.
fn entry_of(code: &str, options: &str) -> (Value, Value) {
    let folder = Folder::with(&[("a.c", &format!("{TYPES}{code}"))]);
    let report = folder.check(&format!("a.c --timeout 120 {options}")).json();
    (report.clone(), report["entries"][0].clone())
}

/// Its verdict and its precondition.
fn analyse(code: &str) -> (String, String) {
    let (_, entry) = entry_of(code, "");
    let text = |key: &str| entry[key].as_str().unwrap_or_default().to_owned();
    (text("verdict"), text("precondition"))
}

#[test]
fn correct_functions_are_proved_under_a_stated_precondition() {
    let functions = [
        (
            "void clear(struct node *list) { while (list) { struct node *n = list->next; free(list); list = n; } }",
            "`list` is null or a list of struct node",
        ),
        (
            "struct node *unlink(struct node **list) { struct node *n = *list; if (n) *list = n->next; return n; }",
            "`list` points to a pointer that is null or a list of struct node",
        ),
        (
            "void drop(struct queue *q) { struct item *last = q->tail; if (!last) return; q->tail = last->prev;
             if (q->tail) q->tail->next = 0; else q->head = 0; free(last); }",
            "`q` points to a struct queue (`head` is null or the head of a doubly linked list of struct item that \
             ends at `tail`)",
        ),
        (
            "void *peek(struct stack *s) { return s->count ? s->top->data : 0; }",
            "`s` points to a struct stack (`top` is null or a list of struct node with `count` nodes)",
        ),
        (
            "int near(struct tree *t) { while (t->left) t = t->left; return t->parent ? t->parent->key : 0; }",
            "`t` is the root of a tree of struct tree with back links in `parent` that is not null",
        ),
        (
            "int last(struct vector *v) { return v->length ? v->values[v->length - 1] : 0; }",
            "`v` points to a struct vector (`values` points to `capacity` elements, 0 <= `length` <= `capacity`)",
        ),
        (
            "void each(int *values, size_t count, void visit(int), ...) { while (count) visit(values[--count]); }",
            "`values` points to `count` elements; `visit` is a callback",
        ),
        (
            "void measure(void *text, size_t *result, ...) { *result = strlen(text); }",
            "`text` points to a string; `result` points to one unsigned long; no two of these share memory",
        ),
        (
            "void name(struct person *p, char *name, ...) { assert(name); assert(p != NULL); *p->name = *name; }",
            "`p` points to a struct person (`name` points to one char); `name` points to a string; no two of these share memory",
        ),
        ("static int step = 2; int per(void *unused, ...) { return 9 / step; }", "`step` has its initial value"),
    ];
    for (code, precondition) in functions {
        assert_eq!(analyse(code), ("safe".into(), precondition.into()), "{code}");
    }
}

#[test]
fn faulty_functions_whose_arguments_cannot_be_built_are_neither_proved_nor_confirmed() {
    let functions = [
        "void skip(struct node **list) { if (*list) *list = (*list)->next; }",
        "void destroy(struct person *person) { free(person); }",
        "void *second(struct node *list) { return list->next->data; }",
        "int past(struct vector *v) { return v->values[v->length]; }",
        "void either(struct node *a, struct node *b, ...) { assert(a || b); b->data = 0; }",
        "void later(struct node *list, int n, ...) { if (n) assert(list); else if (!list) list->data = 0; }",
    ];
    for code in functions {
        assert_eq!(analyse(code).0, "unknown", "{code}");
        assert_eq!(entry_of(code, "--prover-only").1["verdict"], "unknown", "{code}");
    }
}

#[test]
fn attempts_end_once_an_execution_refutes_the_guess() {
    let code = "int past(struct vector *v) { int sum = 0; for (unsigned i = 0; i <= v->length; i++) sum += v->values[i]; return sum; }";
    let attempts = |entry: &Value| entry["statistics"].to_string().matches("proof: ").count();
    let (report, entry) = entry_of(code, "--stats");
    let alarm = &report["findings"][0];
    assert_eq!((&alarm["kind"], &alarm["confirmed"]), (&"out-of-bounds".into(), &false.into()));
    assert!(alarm["help"].to_string().contains("it does happen for some arguments"), "{alarm:#}");
    assert!(attempts(&entry) <= 3, "{entry:#}");
    assert!(attempts(&entry_of(code, "--stats --prover-only").1) > 3);
}

#[test]
fn an_alarm_that_no_execution_bears_out_is_not_said_to_happen() {
    let code = "int cube(struct vector *v) { unsigned n = v->length; return 1 / (1 + (n * n * n - n) % 2 * -1); }";
    let (report, entry) = entry_of(code, "");
    assert_eq!(entry["verdict"], "unknown");
    assert!(!report.to_string().contains("it does happen"), "{report:#}");
}

#[test]
fn a_function_of_integers_or_strings_is_refuted() {
    assert_eq!(analyse("char after(const char *text) { return text[strlen(text) + 1]; }").0, "unsafe");
    assert_eq!(analyse("int share(int parts) { return 100 / parts; }"), ("unsafe".into(), String::new()));
}
