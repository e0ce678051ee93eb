// Changes its own copy of a string literal.
// verdict: safe
int main(void) {
    char name[] = "heap";
    name[0] = 'H';
    return 0;
}
