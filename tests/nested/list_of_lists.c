// Frees each row's list and then the row.
// verdict: safe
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
        free_list(rows->cells);
        free(rows);
        rows = below;
    }
    return 0;
}
