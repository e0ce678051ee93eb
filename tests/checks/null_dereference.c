// Reads the head of a list that may be empty.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *list = maybe() ? cons(1, NULL) : NULL;
    int first = list ? list->value : 0;
    free(list);
    return first;
}
