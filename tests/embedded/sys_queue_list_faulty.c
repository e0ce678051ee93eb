// sys_queue_list.c with a fault: an entry is freed while it is still on the list.
// verdict: unsafe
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
            free(entry); // expect: memory-leak
            break;
        }
    }
    while ((entry = LIST_FIRST(&entries))) {
        LIST_REMOVE(entry, link); // expect: use-after-free
        free(entry);
    }
    return 0;
}
