// free_backwards.c with a fault: the back link is read from the freed node.
// verdict: unsafe
#include "../doubly_linked.h"

int main(void) {
    struct deque deque = any_deque();
    while (deque.tail) {
        struct item *last = deque.tail;
        free(last);
        deque.tail = last->prev; // expect: use-after-free
    }
    return 0;
}
