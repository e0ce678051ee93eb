// Faults that need earlier calls, a failing allocation, a hook, null, or an argument that the object itself holds.
#include <stdlib.h>
#include <string.h>

static int *buffer, is_closed;
void lib_open(void) {
    if (!buffer) buffer = malloc(4);
}
void lib_close(void) {
    if (is_closed) free(buffer); // fault: double-free
    is_closed = 1;
}

char *make(const char *first) {
    char *made = malloc(8);
    if (!first) memset(made, 0, 8); // fault: unchecked-allocation
    if (made && first) made[0] = first[0];
    return made;
}

struct label {
    char *text;
    void (*release)(void *);
};
struct label *label_new(void *(*allocate)(size_t), void (*release)(void *)) {
    struct label *label = allocate(sizeof *label);
    if (!label) return NULL;
    *label = (struct label){allocate(1), release};
    if (!label->text) return NULL;
    label->text[0] = 0;
    return label;
} // fault: memory-leak
const char *label_text(const struct label *label) { return label->text; }
int label_rename(struct label *label, const char *text) {
    char *copy = malloc(strlen(text) + 1);
    if (!copy) return -1;
    label->release(label->text);
    label->text = strcpy(copy, text); // fault: use-after-free
    return 0;
}

struct token {
    int kind;
};
void token_drop(struct token *token) {
    free(token);
    free(token); // fault: double-free
}
