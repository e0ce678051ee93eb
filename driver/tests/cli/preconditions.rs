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
struct shape { int kind; };
struct circle { struct shape base; int radius; };
struct label { struct shape base; char *text; };
struct handle { int users; };
struct file { struct handle public; long position; };
struct pool { void *(*alloc)(void *, size_t); void (*free)(void *, void *); void *context; struct node *top; };
struct bag { void (*on_free)(void *); struct node *top; };
struct table { int nkeys, *keys, nvalues, *values; };
struct thread { struct world *world; };
struct world { struct thread first; int ticks; };
";

/// The report on `code`, and the entry of its first function.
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

/// Also with the search off, which would hide a wrong proof.
fn assert_is_not_proved(code: &str) {
    for options in ["", "--prover-only"] {
        assert_eq!(entry_of(code, options).1["verdict"], "unknown", "{options} {code}");
    }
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
    functions.into_iter().for_each(assert_is_not_proved);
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

/// They show what the tags mean. The client cannot call them, so guesses remain.
const CONSTRUCTORS: &str = "
static void init(struct shape *shape, int kind) { shape->kind = kind; }
void make(struct circle *circle, struct label *label, ...) { init(&circle->base, 1); label->base.kind = 2; }";

#[test]
fn a_cast_to_a_derived_struct_is_proved_under_its_own_tag_only() {
    let radius = |test: &str| {
        format!(
            "int radius(struct shape *s, ...) {{ return {test} ? ((struct circle *)s)->radius : 0; }}{CONSTRUCTORS}"
        )
    };
    let precondition = "`s` points to a struct circle with `kind` 1 or a struct shape with another `kind`";
    assert_eq!(analyse(&radius("s->kind == 1")), ("safe".into(), precondition.into()));
    for wrong in ["s->kind == 2", "s->kind != 2", "s->kind >= 1"] {
        assert_is_not_proved(&radius(wrong));
    }
}

#[test]
fn what_a_derived_struct_owns_can_be_lost() {
    let destroy = |cleanup: &str| {
        format!("void destroy(struct shape *s, ...) {{ if (s->kind == 2) {cleanup}; free(s); }}{CONSTRUCTORS}")
    };
    assert_eq!(analyse(&destroy("free(((struct label *)s)->text)")).0, "safe");
    assert_is_not_proved(&destroy("((struct label *)s)->text = 0"));
}

#[test]
fn a_handle_is_the_struct_that_it_is_cast_to() {
    let tell = "long tell(struct handle *h, ...) { return ((struct file *)h)->position; }";
    assert_eq!(analyse(tell), ("safe".into(), "`h` points to a struct file".into()));
    assert_is_not_proved("long next(struct handle *h, ...) { return ((struct file *)h)[1].position; }");
    assert_is_not_proved("void close(struct label *l, ...) { ((struct shape *)l)->kind = 0; free(l); }");
}

#[test]
fn allocation_hooks_act_as_the_c_library_does() {
    let push = |test: &str| {
        format!(
            "void push(struct pool *p, ...) {{ struct node *n = p->alloc(p->context, sizeof *n); {test}
             n->next = p->top; p->top = n; }}"
        )
    };
    let pop = |end: &str| {
        format!("void pop(struct pool *p, ...) {{ struct node *n = p->top; if (!n) return; p->top = n->next; {end} }}")
    };
    let (verdict, precondition) = analyse(&push("if (!n) return;"));
    assert_eq!(verdict, "safe");
    assert!(precondition.contains("`alloc` is a hook that acts as `malloc`"), "{precondition}");
    assert_eq!(analyse(&pop("p->free(p->context, n);")).0, "safe");

    assert_is_not_proved(&push(""));
    assert_is_not_proved(&push("if (!n) return; n[1].data = 0;"));
    assert_is_not_proved(&pop("p->free(p->context, n); n->data = 0;"));
    assert_is_not_proved(&pop("p->free(p->context, n); p->free(p->context, n);"));
    assert_is_not_proved(&pop("p->free(p->context, 0);"));
    // It is for the caller's items, and frees no node.
    assert_is_not_proved(&pop("p->on_free(n);").replace("pool", "bag"));
}

#[test]
fn only_the_assertions_that_a_function_starts_with_are_taken_for_granted() {
    let (verdict, precondition) =
        analyse("int at(struct vector *v, unsigned i, ...) { assert(i < v->length); return v->values[i]; }");
    assert_eq!(verdict, "safe");
    assert!(precondition.ends_with("; `i < v->length` holds"), "{precondition}");

    let faulty = [
        "int at(struct vector *v, unsigned i, ...) { assert(i <= v->length); return v->values[i]; }",
        "void shrink(struct vector *v, ...) { v->length--; assert(v->length < 9); }",
        "void drain(struct vector *v, ...) { assert(v->length > 0); v->length--; drain(v); }",
        // No call meets both the guess and the assertion.
        "int over(struct vector *v, ...) { assert(v->length > v->capacity); return v->values[v->length]; }",
    ];
    faulty.into_iter().for_each(assert_is_not_proved);
}

#[test]
fn a_buffer_is_measured_by_the_number_that_is_named_after_it() {
    let value = |count: &str| {
        format!("int at(struct table *t, int i, ...) {{ return i >= 0 && i < t->{count} ? t->values[i] : 0; }}")
    };
    assert_eq!(analyse(&value("nvalues")).0, "safe");
    assert_is_not_proved(&value("nkeys"));
}

#[test]
fn a_context_that_holds_one_of_its_objects_is_no_list() {
    let (verdict, precondition) = analyse("int tick(struct thread *t, ...) { return t->world->ticks; }");
    assert_eq!(
        (&*verdict, &*precondition),
        ("safe", "`t` points to a struct thread (`world` points to a struct world)")
    );
    assert_is_not_proved("int tick(struct thread *t, ...) { return t->world[1].ticks; }");
}
