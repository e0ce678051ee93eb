// native: FPE
long long __VERIFIER_nondet_longlong(void);

int main(void) {
    long long x = __VERIFIER_nondet_longlong();
    return 100 / (x / 4 + 9876543210); // fault: division-by-zero
}
