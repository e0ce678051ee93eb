// A token's kind tells whether its pointer is owned or static.
// verdict: safe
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
        if (tokens->kind == NAME)
            free(tokens->text);
        free(tokens);
        tokens = next;
    }
    return 0;
}
