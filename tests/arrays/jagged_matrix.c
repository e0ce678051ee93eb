// Allocates the rows of a matrix one by one, and uses them.
// verdict: safe
// options: --assume-malloc-succeeds
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
#define any() __VERIFIER_nondet_int()

int main(void) {
    int rows = any(), columns = any();
    if (rows < 1 || rows > 1000 || columns < 1 || columns > 1000)
        return 0;
    int **m = malloc(rows * sizeof *m);
    for (int i = 0; i < rows; i++)
        m[i] = malloc(columns * sizeof **m);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            m[i][j] = i + j;
    for (int i = 0; i < rows; i++)
        free(m[i]);
    free(m);
}
