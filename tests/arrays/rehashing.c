// A chained hash table moves its entries to a new array of buckets. The old one keeps stale pointers.
// verdict: safe
#include "../support.h"

struct entry { struct entry *next; unsigned key; };

static void add(struct entry **buckets, unsigned size, struct entry *entry) {
    entry->next = buckets[entry->key & (size - 1)];
    buckets[entry->key & (size - 1)] = entry;
}

int main(void) {
    unsigned size = any_unsigned() % 1000 + 1;
    struct entry **old = calloc(size, sizeof *old), **new = calloc(2 * size, sizeof *new), *entry, *next;
    if (!old || !new)
        abort();
    while (maybe()) {
        entry = xmalloc(sizeof *entry);
        entry->key = any_unsigned();
        add(old, size, entry);
    }
    for (unsigned i = 0; i < size; i++)
        for (entry = old[i]; entry; entry = next)
            next = entry->next, add(new, 2 * size, entry);
    entry = next = NULL;
    free(old);
    for (unsigned i = 0; i < 2 * size; i++)
        for (entry = new[i]; entry; entry = next)
            next = entry->next, free(entry);
    free(new);
    return 0;
}
