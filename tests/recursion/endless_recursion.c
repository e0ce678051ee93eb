// A recursion that never returns exhausts the stack, so it is not proved.
// verdict: unknown
static int descend(int depth) {
    return descend(depth) + 1;
}

int main(void) {
    return descend(0); // expect: unsupported
}
