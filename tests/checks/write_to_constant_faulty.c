// write_to_constant.c with a fault: it changes the literal.
// verdict: unsafe
int main(void) {
    char *name = "heap";
    name[0] = 'H'; // expect: write-to-constant
    return 0;
}
