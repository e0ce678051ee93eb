// list_of_lists.c with a fault: only the first node of each row's list is freed.
// verdict: unsafe
#include "../list.h"

struct row {
    struct row *below;
    struct node *cells;
};

int main(void) {
    struct row *rows = NULL;
    while (maybe()) {
        struct row *row = xmalloc(sizeof *row);
        row->cells = any_list();
        row->below = rows;
        rows = row;
    }
    while (rows) {
        struct row *below = rows->below;
        free(rows->cells); // expect: memory-leak
        free(rows);
        rows = below;
    }
    return 0;
}
