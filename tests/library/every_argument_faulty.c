// every_argument.c with a fault: a late argument may be empty.
// verdict: unsafe
int main(int argc, char **argv) {
    int options = 0;
    for (int i = 6; i < argc; i++)
        options += argv[i][1] == 'n'; // expect: out-of-bounds
    return options;
}
