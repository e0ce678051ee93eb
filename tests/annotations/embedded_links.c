// verdict: safe
// options: --definitions embedded.def --entry destroy
#include <heapwise.h>
#include <string.h>

#include "../support.h"

struct link {
    struct link *next;
};

struct entry {
    char *name;
    struct link link;
};

size_t destroy(struct link *first) {
    HEAPWISE_ASSUME_STRUCTURE(first, entries);
    HEAPWISE_CHECK_STRUCTURE(first, entries);
    size_t letters = 0;
    while (first) {
        struct entry *entry = (struct entry *)((char *)first - offsetof(struct entry, link));
        first = first->next;
        letters += strlen(entry->name);
        free(entry->name);
        free(entry);
    }
    return letters;
}
