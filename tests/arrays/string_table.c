// Copies strings into a list and joins them again.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

#include <stdio.h>

struct line {
    struct line *next;
    char *text;
};

int main(void) {
    char buffer[64];
    struct line *lines = NULL;
    while (fgets(buffer, sizeof buffer, stdin)) {
        struct line *l = malloc(sizeof *l);
        l->text = malloc(strlen(buffer) + 1);
        strcpy(l->text, buffer);
        l->next = lines;
        lines = l;
    }
    while (lines) {
        struct line *l = lines;
        lines = l->next;
        for (char *p = l->text; *p; p++)
            if (*p == 'a')
                *p = 'b';
        puts(l->text);
        free(l->text);
        free(l);
    }
}
