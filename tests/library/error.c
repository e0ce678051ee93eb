// `error` exits unless its status is 0.
// verdict: safe
#include "../support.h"
#include <error.h>
#include <stdio.h>

int main(int argc, char **argv) {
    if (argc < 2)
        error(1, 0, "usage: %s FILE", argv[0]);
    puts(argv[1]);
}
