// Each entry may own a payload block.
// verdict: safe
#include "../support.h"

struct entry {
    int *payload;
    struct entry *next;
};

int main(void) {
    struct entry *entries = NULL;
    while (maybe()) {
        struct entry *entry = xmalloc(sizeof *entry);
        entry->payload = maybe() ? xmalloc(sizeof(int)) : NULL;
        entry->next = entries;
        entries = entry;
    }
    for (struct entry *entry = entries; entry; entry = entry->next)
        if (entry->payload)
            *entry->payload = 0;
    while (entries) {
        struct entry *next = entries->next;
        free(entries->payload);
        free(entries);
        entries = next;
    }
    return 0;
}
