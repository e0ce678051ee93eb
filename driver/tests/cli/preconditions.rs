//! The guessed preconditions of library functions that no client can call, as it has no such object or they are variadic.

use crate::support::Folder;

const TYPES: &str = "\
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

/// The verdict and the precondition of the one function in `code`.
fn analyse(code: &str) -> (String, String) {
    let folder = Folder::with(&[("a.c", &format!("{TYPES}{code}"))]);
    let report = folder.check("a.c --timeout 120").json();
    let text = |key: &str| report["entries"][0][key].as_str().unwrap_or_default().to_owned();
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
    ];
    for code in functions {
        assert_eq!(analyse(code).0, "unknown", "{code}");
    }
}

#[test]
fn a_function_of_integers_or_strings_is_refuted() {
    assert_eq!(analyse("char after(const char *text) { return text[strlen(text) + 1]; }").0, "unsafe");
    assert_eq!(analyse("int share(int parts) { return 100 / parts; }"), ("unsafe".into(), String::new()));
}
