// The tag says whether the union holds a string. With BUG, a second word leaks the first.
// BUG spoils: token_set_word
#include <stdlib.h>
#include <string.h>
struct token {
    enum { NUMBER, WORD } kind;
    union {
        long number;
        char *word;
    } as;
};
struct token *token_new(void) { return calloc(1, sizeof(struct token)); }
void token_set_number(struct token *t, long number) {
    if (t->kind == WORD) free(t->as.word);
    t->kind = NUMBER;
    t->as.number = number;
}
int token_set_word(struct token *t, const char *word) {
    char *copy = strdup(word);
    if (!copy) return -1;
#ifndef BUG
    token_set_number(t, 0);
#endif
    t->kind = WORD;
    t->as.word = copy;
    return 0;
}
void token_free(struct token *t) {
    token_set_number(t, 0);
    free(t);
}
