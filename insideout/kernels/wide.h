/* The arithmetic of wide.py on machine words. That file says what each function means. */

#include <stdint.h>

typedef __int128 Wide;
typedef unsigned __int128 Bits;

#define WIDE_LIMIT (1LL << 60)
#define WIDE_TOO_LARGE (1LL << 62)

static inline int wide_fits(long long x) { return -WIDE_LIMIT < x && x < WIDE_LIMIT; }

/* Exact division is a shift and a product with an inverse modulo 2^64 (Jebelean, An algorithm for
   exact division, 1993). */
typedef struct {
    long long value;
    int shift;
    uint64_t inverse;
} Divisor;

static inline uint64_t inverse_of_odd(uint64_t odd) {
    uint64_t inverse = (3 * odd) ^ 2; /* right in 5 bits, which each step of Newton's doubles */
    for (int step = 0; step < 4; step++) inverse *= 2 - odd * inverse;
    return inverse;
}

static inline Divisor wide_divisor_of(long long value) {
    int shift = __builtin_ctzll(value);
    return (Divisor){value, shift, inverse_of_odd(value >> shift)};
}

static inline long long wide_cross(
    long long a, long long b, long long c, long long d, Divisor divisor
) {
    Wide value = (Wide)a * b - (Wide)c * d;
    if (__builtin_expect(value == (long long)value, 1))
        return (long long)((uint64_t)((long long)value >> divisor.shift) * divisor.inverse);
    long long quotient = (long long)((uint64_t)(value >> divisor.shift) * divisor.inverse);
    return (Wide)quotient * divisor.value == value ? quotient : WIDE_TOO_LARGE;
}

static inline long long wide_add_product(long long total, long long a, long long b) {
    Wide value = (Wide)a * b + total;
    return value == (long long)value ? (long long)value : WIDE_TOO_LARGE;
}

static inline int wide_cross_sign(long long a, long long b, long long c, long long d) {
    Wide left = (Wide)a * b, right = (Wide)c * d;
    return (left > right) - (left < right);
}

static inline long long wide_product_modulo(long long a, long long b, long long modulus) {
    return (long long)((Bits)a * (uint64_t)b % (uint64_t)modulus);
}

/* Residues are held times R = 2^64, which spares each product a division (Montgomery, Modular
   multiplication without trial division, 1985). */
typedef struct {
    long long p;
    uint64_t twist; /* 1/p modulo R */
    long long one;
    long long square; /* R^2 modulo p */
} Field;

static inline Field wide_field_of(long long p) {
    long long one = (long long)(((Bits)1 << 64) % (uint64_t)p);
    return (Field){p, inverse_of_odd(p), one, wide_product_modulo(one, one, p)};
}

static inline long long wide_times(long long a, long long b, Field field) {
    Wide product = (Wide)a * b;
    long long multiple = (long long)((uint64_t)product * field.twist);
    long long result = (long long)(product >> 64) - (long long)((Wide)multiple * field.p >> 64);
    return result + (field.p & result >> 63);
}

static inline long long wide_plus(long long a, long long b, Field field) {
    long long total = a + b - field.p;
    return total + (field.p & total >> 63);
}

static inline long long wide_power(long long x, long long exponent, Field field) {
    long long result = field.one;
    for (; exponent; exponent >>= 1) {
        if (exponent & 1) result = wide_times(result, x, field);
        x = wide_times(x, x, field);
    }
    return result;
}

static inline long long wide_inverse(long long x, Field field) {
    return wide_power(x, field.p - 2, field); /* by Fermat's little theorem */
}

static inline uint64_t wide_wrapped_sum(uint64_t a, uint64_t b) { return a + b; }

static inline uint64_t wide_wrapped_difference(uint64_t a, uint64_t b) { return a - b; }

static inline long long wide_stirred(long long digest, long long x) {
    return (long long)(((uint64_t)digest + (uint64_t)x) * 0x9E3779B97F4A7C15ULL & INT64_MAX);
}

static inline long long wide_with_bit(long long word, long long place) {
    return (long long)((uint64_t)word | 1ULL << place);
}

static inline long long wide_count_ones(uint64_t word) {
    /* Plain x86-64 has no instruction for this, and the built-in function is then a slow call. */
    word -= word >> 1 & 0x5555555555555555ULL;
    word = (word & 0x3333333333333333ULL) + (word >> 2 & 0x3333333333333333ULL);
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL;
    return (long long)(word * 0x0101010101010101ULL >> 56);
}

static inline Bits wide_set_of(long long low, long long high) {
    return (Bits)(uint64_t)high << 64 | (uint64_t)low;
}

static inline long long wide_size_of_set(Bits set) {
    return wide_count_ones((uint64_t)set) + wide_count_ones((uint64_t)(set >> 64));
}

static inline long long wide_least_of_set(Bits set) {
    return (uint64_t)set ? __builtin_ctzll((uint64_t)set) : 64 + __builtin_ctzll(set >> 64);
}

static inline Bits wide_without_least(Bits set) { return set & (set - 1); }
