typedef unsigned long long u64;
typedef long long s64;
struct flags { unsigned low : 3; int middle : 11; _Bool high : 1; };

int main(void) {
    int seven = HIDE(int, 7), minus = HIDE(int, -9), sum;
    CHECK(minus / seven == -1 && minus % seven == -2 && (unsigned)minus / seven == 613566755);
    CHECK(minus >> 1 == -5 && (unsigned)minus >> 28 == 15 && (signed char)(seven << 5) == -32);
    CHECK((unsigned char)minus != -9 && (signed char)minus == -9 && (unsigned char)(short)minus == 247);
    CHECK((unsigned)(signed char)minus == 0xfffffff7 && (u64)(unsigned)(signed char)minus == 0xfffffff7);
    CHECK(__builtin_abs(minus) == 9 && (seven > minus ? seven : minus) == 7 && __builtin_expect(seven, 0) == 7);

    unsigned bits = HIDE(unsigned, 0x00f01200);
    CHECK(__builtin_popcount(bits) == 6 && __builtin_clz(bits) == 8 && __builtin_ctz(bits) == 9);
    CHECK(__builtin_bswap32(bits) == 0x0012f000 && __builtin_bswap16(bits) == 0x12);
    CHECK(__builtin_bitreverse32(bits) == 0x00480f00 && __builtin_clzll(bits) == 40);
    CHECK(__builtin_rotateleft32(bits, seven + 5) == 0x0120000f && __builtin_rotateright32(bits, seven - 7) == bits);

    s64 least = HIDE(s64, -0x7fffffffffffffff - 1), product;
    u64 most = HIDE(u64, -1), total;
    CHECK(__builtin_add_overflow(0x7fffffff, seven, &sum) && !__builtin_sub_overflow(minus, seven, &sum) && sum == -16);
    CHECK(__builtin_smulll_overflow(least, minus + 8, &product) && __builtin_smulll_overflow(minus + 8, least, &product));
    CHECK(!__builtin_smulll_overflow(minus, seven, &product) && product == -63);
    CHECK(__builtin_ssubll_overflow(least, seven, &product) && !__builtin_saddll_overflow(least, seven, &product));
    CHECK(__builtin_umulll_overflow(most, seven, &total) && !__builtin_umulll_overflow(most, seven - 7, &total));
    CHECK(__builtin_uaddll_overflow(most, seven, &total) && total == 6);

    unsigned _BitInt(128) wide = most;
    wide = (wide << 4) + seven + 9;
    CHECK(wide >> 64 == 16 && (u64)wide == 0 && wide > most && (u64)((wide - 1) >> 60) == 255);
    _BitInt(100) negative = minus;
    CHECK(negative < seven && negative >> 70 == -1 && (int)(negative << 2) == -36);

    struct flags flags = {seven, minus, seven};
    flags.low++;
    CHECK(flags.low == 0 && flags.middle == -9 && flags.high);

    double half = HIDE(double, 0.5);
    CHECK((int)(half * seven + 1) == 4 && __builtin_fabs(-half) == half && (float)half < 1);
    CHECK(__builtin_copysign(half, minus) == -0.5 && !(half / 0 - half / 0 >= 0));
    FINISH;
}
