// Indexes a flat array by row and column.
// verdict: safe
#include "../support.h"

enum { ROWS = 30, COLUMNS = 40 };

int main(void) {
    int *cells = xmalloc(ROWS * COLUMNS * sizeof *cells);
    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS; column++)
            cells[row * COLUMNS + column] = 0;
    free(cells);
    return 0;
}
