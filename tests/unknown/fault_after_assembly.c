// The instruction may end the program, so the fault after it is not confirmed.
// verdict: unknown
int main(void) {
    __asm__ volatile("ud2");
    return *(volatile int *)0; // expect: null-dereference
}
