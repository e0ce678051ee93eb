// The last node is freed with its descriptor open.
// verdict: unsafe
// options: --check handles
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

int __VERIFIER_nondet_int(void);

struct connection { struct connection *next; int descriptor; };

int main(void) {
    struct connection *all = NULL;
    while (__VERIFIER_nondet_int()) {
        int descriptor = open("input", O_RDONLY);
        if (descriptor < 0) break;
        struct connection *new = malloc(sizeof *new);
        if (!new) abort();
        *new = (struct connection){all, descriptor};
        all = new;
    }
    while (all) {
        struct connection *next = all->next;
        if (next) close(all->descriptor);
        free(all); // expect: handle-leak
        all = next;
    }
    return 0;
}
