// words_in_nodes.c with a fault: the terminator is not copied.
// verdict: unsafe
#include <stdio.h>
#include <string.h>

#include "../support.h"

struct word {
    struct word *next;
    char text[];
};

int main(void) {
    char line[64];
    struct word *words = NULL;
    while (fgets(line, sizeof line, stdin))
        for (char *text = strtok(line, " "); text; text = strtok(NULL, " ")) {
            struct word *word = xmalloc(sizeof *word + strlen(text));
            memcpy(word->text, text, strlen(text));
            word->next = words;
            words = word;
        }
    while (words) {
        struct word *next = words->next;
        puts(words->text); // expect: out-of-bounds
        free(words);
        words = next;
    }
    return 0;
}
