// Correct for every caller that keeps the rules. Each function fails for one that does not.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct node {
    struct node *next, *prev;
    void *data;
};
struct list {
    struct node *first;
    size_t size;
};
struct list *list_new(void) { return calloc(1, sizeof(struct list)); }
struct node *list_add(struct list *l, void *data) {
    struct node *n = malloc(sizeof *n);
    if (!n) return NULL;
    *n = (struct node){l->first, NULL, data};
    if (l->first) l->first->prev = n;
    l->size++;
    return l->first = n;
}
// A node of another list, or one that is gone.
void list_remove(struct list *l, struct node *n) {
    *(n->prev ? &n->prev->next : &l->first) = n->next;
    if (n->next) n->next->prev = n->prev;
    l->size--;
    free(n);
}
// An index out of range.
void *list_at(struct list *l, size_t index) {
    struct node *n = l->first;
    while (index--) n = n->next;
    return n ? n->data : NULL;
}
// An empty list.
void *list_peek(struct list *l) {
    assert(l->size > 0);
    return l->first->data;
}
// The same list twice.
void list_move_first(struct list *to, struct list *from) {
    struct node *n = from->first;
    if (!n) return;
    if ((from->first = n->next)) n->next->prev = NULL;
    if ((n->next = to->first)) n->next->prev = n;
    to->first = n, to->size++, from->size--;
}
// A list that is not empty, and a freed one.
void list_free_empty(struct list *l) { free(l); }
void list_free(struct list *l) {
    while (l->first) list_remove(l, l->first);
    free(l);
}

// An iterator whose list has changed, or that has ended.
struct list_iterator {
    struct node *next;
};
void iterator_init(struct list_iterator *it, struct list *l) { it->next = l->first; }
int iterator_has_next(const struct list_iterator *it) { return it->next != NULL; }
void *iterator_next(struct list_iterator *it) {
    struct node *n = it->next;
    it->next = n->next;
    return n->data;
}

// A struct that is not set up, is set up twice, or is used after its end. No buckets.
struct table {
    int *counts;
    unsigned buckets;
};
int table_init(struct table *t, unsigned size) {
    *t = (struct table){calloc(size, sizeof(int)), size};
    return t->counts ? 0 : -1;
}
void table_count(struct table *t, unsigned key) { t->counts[key % t->buckets]++; }
void table_destroy(struct table *t) { free(t->counts); }

// A plain string in place of one with a header, and a buffer that is too small.
typedef char *text;
text text_new(void) {
    size_t *header = calloc(1, sizeof *header + 1);
    return header ? (*header = 0, (char *)(header + 1)) : NULL;
}
size_t text_length(const text t) { return ((const size_t *)t)[-1]; }
void write_greeting(char *out) { strcpy(out, "good morning"); }
size_t name_length(const char *name, size_t limit) { return strlen(name) < limit ? strlen(name) : limit; }

// Two ways to read one input, and a word that the client still holds when its reader is gone.
struct reader {
    const char *at, *end;
    char *last;
};
struct word {
    char *text;
};
void reader_init(struct reader *r, const char *text, size_t length) { *r = (struct reader){text, text + length, NULL}; }
void reader_word(struct reader *r, struct word *w) {
    w->text = r->last = r->at < r->end ? strndup(r->at++, 1) : NULL;
}
void word_free(struct word *w) { free(w->text); }
void reader_skip_all(struct reader *r) {
    r->at = r->end;
    assert(!r->last);
}

// A call before the library is set up.
static int *shared;
int lib_init(void) {
    static int storage;
    shared = &storage;
    return 0;
}
int lib_get(void) { return *shared; }
