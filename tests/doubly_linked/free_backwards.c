// Builds a list forwards and frees it backwards.
// verdict: safe
#include "../doubly_linked.h"

int main(void) {
    struct deque deque = any_deque();
    while (deque.tail) {
        struct item *last = deque.tail;
        deque.tail = last->prev;
        free(last);
    }
    return 0;
}
