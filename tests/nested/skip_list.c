// Keeps an express lane over some nodes of a list, and searches through both levels.
// verdict: safe
#include "../support.h"

struct node {
    struct node *next, *express;
};

static struct node *new_node(struct node *next, struct node *express) {
    struct node *node = xmalloc(sizeof *node);
    node->next = next;
    node->express = express;
    return node;
}

int main(void) {
    struct node *tail = new_node(NULL, NULL), *head = new_node(tail, tail);
    while (maybe()) {
        struct node *stop = head;
        while (stop->express != tail && maybe())
            stop = stop->express;
        struct node *place = stop;
        while (place->next != stop->express && maybe())
            place = place->next;
        struct node *node = place->next = new_node(place->next, NULL);
        if (maybe()) {
            node->express = stop->express;
            stop->express = node;
        }
        assert(tail->next == NULL);
    }
    while (head) {
        struct node *next = head->next;
        free(head);
        head = next;
    }
    return 0;
}
