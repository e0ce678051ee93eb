// Assembly that masks interrupts, or that has no operands, leaves memory alone.
// verdict: safe
static unsigned char ring[8], head;

int main(void) {
    for (int i = 0; i < 100; i++) {
        __asm__ volatile("cli" ::: "memory");
        ring[head++ % sizeof ring] = i;
        __asm__ volatile("sti; cld" ::: "memory");
    }
}
