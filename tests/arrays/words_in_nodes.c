// Each word of a line is measured and copied into the flexible array member of a node.
// verdict: safe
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
            struct word *word = xmalloc(sizeof *word + strlen(text) + 1);
            strcpy(word->text, text);
            word->next = words;
            words = word;
        }
    while (words) {
        struct word *next = words->next;
        puts(words->text);
        free(words);
        words = next;
    }
    return 0;
}
