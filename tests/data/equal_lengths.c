// Walks two lists of one length in step, and tests only the first.
// verdict: safe
#include "../list.h"

int main(void) {
    struct node *keys = NULL, *values = NULL;
    while (maybe()) {
        keys = cons(any_int(), keys);
        values = cons(0, values);
    }
    for (struct node *key = keys, *value = values; key; key = key->next, value = value->next)
        value->value = key->value;
    free_list(keys);
    free_list(values);
    return 0;
}
