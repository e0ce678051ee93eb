// matrix.c with a fault: the rows are taken to be one longer.
// verdict: unsafe
#include "../support.h"

enum { ROWS = 30, COLUMNS = 40 };

int main(void) {
    int *cells = xmalloc(ROWS * COLUMNS * sizeof *cells);
    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS; column++)
            cells[row * (COLUMNS + 1) + column] = 0; // expect: out-of-bounds
    free(cells);
    return 0;
}
