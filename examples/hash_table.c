// A chained hash table is filled, searched and freed.
// verdict: safe
#include <stdlib.h>

extern unsigned __VERIFIER_nondet_uint(void);

enum { BUCKETS = 16 };

struct entry {
    struct entry *next;
    unsigned key;
};

static struct entry *find(struct entry **table, unsigned key) {
    struct entry *entry = table[key % BUCKETS];
    while (entry && entry->key != key)
        entry = entry->next;
    return entry;
}

static void add(struct entry **table, unsigned key) {
    struct entry *entry = malloc(sizeof *entry);
    if (entry) {
        entry->key = key;
        entry->next = table[key % BUCKETS];
        table[key % BUCKETS] = entry;
    }
}

int main(void) {
    struct entry **table = calloc(BUCKETS, sizeof *table);
    if (!table)
        return 1;

    while (__VERIFIER_nondet_uint()) {
        unsigned key = __VERIFIER_nondet_uint();
        if (!find(table, key))
            add(table, key);
    }

    for (int bucket = 0; bucket < BUCKETS; bucket++) {
        while (table[bucket]) {
            struct entry *entry = table[bucket];
            table[bucket] = entry->next;
            free(entry);
        }
    }
    free(table);
    return 0;
}
