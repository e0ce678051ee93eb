// options: --property no-overflow
// native: signed integer overflow
int __VERIFIER_nondet_int(void);

int main(void) {
    int x = __VERIFIER_nondet_int();
    if (x < 0 || x > 46341)
        return 0;
    return x * x; // fault: signed-overflow
}
