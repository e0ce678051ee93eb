// native: SEGV
double __VERIFIER_nondet_double(void);

int main(void) {
    double x = __VERIFIER_nondet_double();
    int *p = 0;
    return x > 0.25 && x < 0.75 ? *p : 0; // fault: null-dereference
}
