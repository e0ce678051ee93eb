// Only back pointers lead to the other nodes, and folding forgets the last of them.
// verdict: unsafe
#include "../support.h"

struct node {
    struct node *next, *prev;
    int value;
};

static struct node *make(void) {
    struct node *node = xmalloc(sizeof *node);
    *node = (struct node){0};
    return node;
}

int main(void) {
    struct node *tail = make(), *seen;
    for (int i = 0; i < 4; i++) {
        struct node *node = make();
        node->prev = tail;
        tail->next = node;
        tail = node;
    }
    for (int i = 0; i < 5000; i++) {
        seen = tail;
        seen->value++;
    }
    free(tail); // expect: memory-leak
}
