// native: SEGV
int main(void) {
    *(int *)0x12345670 = 1; // fault: invalid-pointer
}
