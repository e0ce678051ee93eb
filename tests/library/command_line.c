// Reads an argument only if there is one.
// verdict: safe
#include <string.h>

int main(int argc, char **argv) {
    if (argc < 2)
        return 1;
    return strlen(argv[1]) > 3;
}
