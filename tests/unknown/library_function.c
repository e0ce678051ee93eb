// `wcscat` is not memory safe, and has no model.
// verdict: unknown
#include "../support.h"
#include <wchar.h>

int main(void) {
    wchar_t text[2] = L"a";
    wcscat(text, L"long"); // expect: unsupported
}
