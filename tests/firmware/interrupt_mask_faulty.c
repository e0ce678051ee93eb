// The saved mask can be any number.
// verdict: unknown
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include <stdint.h>

static char levels[4];

int main(void) {
    uint32_t saved, raised;
    __asm__ volatile("mrs %0, basepri\n mov %1, %2\n msr basepri, %1\n isb" : "=r"(saved), "=r"(raised) : "i"(64) : "memory");
    levels[saved & 7] = 1; // expect: out-of-bounds
    __asm__ volatile("msr basepri, %0" : : "r"(saved));
    return 0;
}
