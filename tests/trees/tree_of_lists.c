// Each node of an index owns a list of the values under its key.
// verdict: safe
#include "../list.h"

struct index {
    struct index *left, *right;
    struct node *values;
};

int main(void) {
    struct index *root = NULL;
    while (maybe()) {
        struct index **link = &root;
        while (*link && maybe())
            link = maybe() ? &(*link)->left : &(*link)->right;
        if (!*link) {
            *link = xmalloc(sizeof **link);
            **link = (struct index){0};
        }
        (*link)->values = cons(any_int(), (*link)->values);
    }
    while (root) {
        struct index **link = &root;
        while ((*link)->left || (*link)->right)
            link = (*link)->left ? &(*link)->left : &(*link)->right;
        free_list((*link)->values);
        free(*link);
        *link = NULL;
    }
    return 0;
}
