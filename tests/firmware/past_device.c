// The last register lies outside the range.
// verdict: unknown
// options: --device 0x8000:16 -- --target=thumbv7m-none-eabi -ffreestanding
#include <stdint.h>

int main(void) {
    volatile uint32_t *registers = (uint32_t *)0x8000;
    for (int i = 0; i <= 4; i++) registers[i] = 0; // expect: invalid-pointer
    return 0;
}
