// tag_decides_payload.c with a fault: the test is the wrong way round.
// verdict: unsafe
#include "../support.h"

struct token {
    struct token *next;
    enum { KEYWORD, NAME } kind;
    char *text;
};

int main(void) {
    static char keyword[] = "while";
    struct token *tokens = NULL;
    while (maybe()) {
        struct token *token = xmalloc(sizeof *token);
        token->kind = maybe() ? NAME : KEYWORD;
        token->text = token->kind == NAME ? xmalloc(8) : keyword;
        token->next = tokens;
        tokens = token;
    }
    while (tokens) {
        struct token *next = tokens->next;
        if (tokens->kind == KEYWORD)
            free(tokens->text); // expect: invalid-free
        free(tokens); // expect: memory-leak
        tokens = next;
    }
    return 0;
}
