// The terminator does not fit.
// verdict: unsafe
#include "../support.h"
#include <wchar.h>

int main(void) {
    wchar_t text[8];
    wcscpy(text, L"wide");
    wcscat(text, L"ning"); // expect: out-of-bounds
    assert(wcslen(text) == 7 && wcschr(text, L'd') == text + 2);
    return 0;
}
