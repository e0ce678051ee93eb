// Each string of the command line is terminated, however many there are.
// verdict: safe
#include <stdio.h>
#include <string.h>

#include "../support.h"

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++)
        if (argv[i][0] == '-' && argv[i][1] == 'n' && i + 1 < argc)
            printf("%d\n", atoi(argv[++i]));
    while (*++argv)
        puts(*argv);
    return 0;
}
