// native: stack-use-after-scope
int main(void) {
    int *p;
    {
        int inner = 1;
        p = &inner;
    }
    return *p; // fault: use-after-scope
}
