// verdict: unsafe
#include "../support.h"

struct item { struct item *next; int key; };
struct entry { struct entry *next; };

static void sorted(void) {
    struct item *list = NULL, *item, **link;
    while (maybe()) {
        item = xmalloc(sizeof *item);
        item->key = any_int();
        for (link = &list; *link && (*link)->key < item->key;) link = &(*link)->next;
        item->next = *link;
        *link = item;
    }
    while ((item = list)) {
        list = item->next;
        assert(!list || item->key <= list->key);
        free(item);
    }
}

static void buckets(unsigned count) {
    struct entry **table = calloc(count, sizeof *table), *entry;
    if (!table)
        return;
    while (maybe()) {
        struct entry **bucket = &table[(unsigned)any_int() % (count + 1)];
        entry = xmalloc(sizeof *entry);
        entry->next = *bucket; // expect: out-of-bounds
        *bucket = entry;
    }
    for (unsigned i = 0; i < count; i++)
        while ((entry = table[i])) {
            table[i] = entry->next;
            free(entry);
        }
    free(table);
}

int main(void) {
    sorted();
    buckets((any_int() & 1023) + 1);
}
