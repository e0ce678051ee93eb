// native: reach_error() is called
int __VERIFIER_nondet_int(void);
unsigned char __VERIFIER_nondet_uchar(void);
void __VERIFIER_assume(int);
void reach_error(void);

int main(void) {
    int a = __VERIFIER_nondet_int();
    int b = __VERIFIER_nondet_int();
    int c = __VERIFIER_nondet_int();
    __VERIFIER_assume(a > 5000 && b > 70000);
    int x = __VERIFIER_nondet_int();
    int y = __VERIFIER_nondet_int();
    if (a + b == c && c - 2 * a == 123456 && x * 3 + 1 == y && y > 1000 && y % 977 == 5)
        reach_error(); // fault: assertion-failure
    return a < 0 && __VERIFIER_nondet_uchar();
}
