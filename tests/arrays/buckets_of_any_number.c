// A hash table whose number of buckets is an input and a field.
// verdict: safe
#include <stdlib.h>
extern unsigned __VERIFIER_nondet_uint(void);
struct entry { struct entry *next; unsigned key; };
struct table { unsigned size; struct entry **buckets; };
static void add(struct table *table, unsigned key) {
    struct entry **bucket = &table->buckets[key % table->size];
    for (struct entry *entry = *bucket; entry; entry = entry->next)
        if (entry->key == key) return;
    struct entry *entry = malloc(sizeof *entry);
    if (!entry) return;
    entry->key = key;
    entry->next = *bucket;
    *bucket = entry;
}
int main(void) {
    struct table table = {__VERIFIER_nondet_uint(), NULL};
    if (table.size == 0 || table.size > 1000000) return 0;
    table.buckets = malloc(table.size * sizeof *table.buckets);
    if (!table.buckets) return 0;
    for (unsigned i = 0; i < table.size; i++) table.buckets[i] = NULL;
    while (__VERIFIER_nondet_uint()) add(&table, __VERIFIER_nondet_uint());
    for (unsigned i = 0; i < table.size; i++) {
        struct entry *entry = table.buckets[i];
        while (entry) {
            struct entry *next = entry->next;
            free(entry);
            entry = next;
        }
    }
    free(table.buckets);
}
