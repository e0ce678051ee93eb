// old_style_declarations.c with a fault: the block is one byte short.
// options: -- -std=gnu89 -fno-builtin
// verdict: unsafe
char *malloc();
char *strcpy();

main() {
    char *copy = malloc(3);
    if (copy)
        strcpy(copy, "old"); // expect: out-of-bounds
    free(copy);
    return 0;
}
