// A node of a hash table has a dangling or unset payload for a moment, and its bucket must not inherit that.
// verdict: safe
#include <string.h>

#include "../support.h"

struct entry {
    struct entry *next;
    int key;
    char *value;
};

static struct entry *table[101];

static struct entry *find(unsigned key) {
    for (struct entry *entry = table[key % 101]; entry; entry = entry->next)
        if (entry->key == key)
            return entry;
    return NULL;
}

int main(void) {
    while (maybe()) {
        unsigned key = any_unsigned();
        struct entry *entry = find(key);
        if (entry)
            free(entry->value);
        else {
            entry = xmalloc(sizeof *entry);
            entry->key = key;
            entry->next = table[key % 101];
            table[key % 101] = entry;
        }
        entry->value = strdup("value");
    }
    for (int i = 0; i < 101; i++)
        while (table[i]) {
            struct entry *entry = table[i];
            table[i] = entry->next;
            free(entry->value);
            free(entry);
        }
    return 0;
}
