// A number that is read from a string can be anything, and its checks still count.
// verdict: safe
#include "../support.h"

int main(int argc, char **argv) {
    int count = argc > 1 ? atoi(argv[1]) : 10;
    if (count < 1 || count > 1000)
        return 1;
    int *squares = xmalloc(count * sizeof *squares);
    for (int i = 0; i < count; i++)
        squares[i] = i * i;
    free(squares);
    return 0;
}
