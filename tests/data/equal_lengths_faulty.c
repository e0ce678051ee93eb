// equal_lengths.c with a fault: a key may come without a value.
// verdict: unsafe
#include "../list.h"

int main(void) {
    struct node *keys = NULL, *values = NULL;
    while (maybe()) {
        keys = cons(any_int(), keys);
        if (keys->value != 0)
            values = cons(0, values);
    }
    for (struct node *key = keys, *value = values; key; key = key->next, value = value->next)
        value->value = key->value; // expect: null-dereference
    free_list(keys);
    free_list(values);
    return 0;
}
