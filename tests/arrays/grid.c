// A grid of any size is indexed by row * columns + column, through a struct.
// verdict: safe
#include "../support.h"

struct grid { int rows, columns; long *cells; };

static long *cell(struct grid *grid, int row, int column) {
    return &grid->cells[row * grid->columns + column];
}

int main(void) {
    struct grid grid = {any_int(), any_int()};
    assume(0 < grid.rows && grid.rows < 1000 && 0 < grid.columns && grid.columns < 1000);
    grid.cells = xmalloc(grid.rows * grid.columns * sizeof *grid.cells);
    for (int row = 0; row < grid.rows; row++)
        for (int column = 0; column < grid.columns; column++)
            *cell(&grid, row, column) = 0;
    free(grid.cells);
    return 0;
}
