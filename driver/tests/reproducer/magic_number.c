// native: SEGV
int __VERIFIER_nondet_int(void);

int main(void) {
    int cell = 0, *p = &cell;
    if ((__VERIFIER_nondet_int() ^ 0x5a5a) - 17 == 73421)
        p = 0;
    return *p; // fault: null-dereference
}
