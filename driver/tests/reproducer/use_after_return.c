// native: stack-use-after-return
static int *kept;
static void keep(int *p) { kept = p; }
static void work(void) {
    int local = 1;
    keep(&local);
}

int main(void) {
    work();
    return *kept; // fault: use-after-scope
}
