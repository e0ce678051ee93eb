// Uses the LIST macros, whose back links point to the previous link field.
// verdict: safe
#include "../support.h"
#include <sys/queue.h>

struct entry {
    int value;
    LIST_ENTRY(entry) link;
};

int main(void) {
    LIST_HEAD(, entry) entries = LIST_HEAD_INITIALIZER(entries);
    while (maybe()) {
        struct entry *entry = xmalloc(sizeof *entry);
        entry->value = any_int();
        LIST_INSERT_HEAD(&entries, entry, link);
    }
    struct entry *entry;
    LIST_FOREACH(entry, &entries, link) {
        if (entry->value == 0) {
            LIST_REMOVE(entry, link);
            free(entry);
            break;
        }
    }
    while ((entry = LIST_FIRST(&entries))) {
        LIST_REMOVE(entry, link);
        free(entry);
    }
    return 0;
}
