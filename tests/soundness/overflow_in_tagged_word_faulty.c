// A summarised field holds an address or the largest number, and the latter overflows.
// verdict: unsafe
// options: --property no-overflow
#include <limits.h>

#include "../support.h"

struct node {
    struct node *next;
    long word;
};

int main(void) {
    struct node *list = NULL;
    while (maybe()) {
        struct node *node = xmalloc(sizeof *node);
        node->next = list;
        node->word = maybe() ? (long)xmalloc(4) : LONG_MAX;
        list = node;
    }
    long last = 0;
    for (; list; list = list->next)
        last = list->word + 1; // expect: signed-overflow
    return last == 3;
}
