// Declares the library as C did before prototypes.
// options: -- -std=gnu89 -fno-builtin
// verdict: safe
char *malloc();
char *strcpy();

main() {
    char *copy = malloc(4);
    if (copy)
        strcpy(copy, "old");
    free(copy);
    return 0;
}
