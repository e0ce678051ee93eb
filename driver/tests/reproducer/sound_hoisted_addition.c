// The optimiser adds first and selects afterwards.
// options: --property no-overflow -- -O1
int __VERIFIER_nondet_int(void);

int main(void) {
    int x = __VERIFIER_nondet_int();
    return x < 1000 ? x + 7 : x;
}
