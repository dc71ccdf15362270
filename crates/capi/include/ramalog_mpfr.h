/* Drop-ins for MPFR's elementary functions: ramalog_mpfr_log(y, x, rnd) for mpfr_log(y, x, rnd), and so on.
 *
 * Each gives MPFR's value, the sign of its ternary value and its flags, within the current exponent range.
 * y and x may be the same variable. MPFR_RNDF rounds to the nearest. A call that needs more memory than is
 * free, or whose angle is 2^(2^32) or more, gives NaN and raises the erange flag.
 *
 * All of this is compiled against your own MPFR, of version 4 or later. libramalog does not link to it.
 */
#ifndef RAMALOG_MPFR_H
#define RAMALOG_MPFR_H

#include <mpfr.h>

#include "ramalog.h"

#if GMP_NUMB_BITS != 64
#error "ramalog_mpfr.h needs a GMP with limbs of 64 bits"
#endif

/* Names that end in an underscore are not part of the interface. */

static inline ramalog_rounding ramalog_mpfr_rounding_(mpfr_rnd_t rnd) {
    return rnd == MPFR_RNDZ   ? RAMALOG_ZERO
           : rnd == MPFR_RNDU ? RAMALOG_CEILING
           : rnd == MPFR_RNDD ? RAMALOG_FLOOR
           : rnd == MPFR_RNDA ? RAMALOG_AWAY
                              : RAMALOG_NEAREST;
}

/* The limbs of x, with an exponent and a sign yet to be set. */
static inline ramalog_float ramalog_mpfr_limbs_(mpfr_srcptr x) {
    ramalog_float view = {NULL, 0, 0, 0};
    view.limbs = (uint64_t *)mpfr_custom_get_significand(x);
    view.size = ((size_t)mpfr_get_prec(x) + 63) / 64;
    return view;
}

static inline ramalog_float ramalog_mpfr_argument_(mpfr_srcptr x) {
    ramalog_float view = ramalog_mpfr_limbs_(x);
    view.negative = mpfr_signbit(x) != 0;
    if (mpfr_regular_p(x)) {
        view.exponent = (int64_t)mpfr_get_exp(x) - 64 * (int64_t)view.size;
    } else {
        view.size = 0;
        view.exponent = mpfr_nan_p(x) ? RAMALOG_NAN : mpfr_inf_p(x) ? RAMALOG_INFINITE : 0;
    }
    return view;
}

/* Makes y, whose limbs are those of `out`, that number, and lets MPFR overflow or underflow it. */
static inline int ramalog_mpfr_finish_(mpfr_ptr y, ramalog_status status, const ramalog_float *out, int direction,
                                       int is_pole_if_infinite, mpfr_rnd_t rnd) {
    const int sign = out->negative ? -1 : 1;
    if (status != RAMALOG_OK) {
        mpfr_set_erangeflag();
        mpfr_set_nan(y);
    } else if (out->exponent == RAMALOG_NAN) {
        mpfr_set_nan(y);
    } else if (out->exponent == RAMALOG_INFINITE) {
        if (is_pole_if_infinite) mpfr_set_divby0();
        mpfr_set_inf(y, sign);
    } else if (out->limbs[out->size - 1] == 0) {
        mpfr_set_zero(y, sign);
    } else {
        /* Every exponent range lies within 2^(w - 2) for an exponent type of w bits. */
        const int64_t beyond = ((int64_t)1 << (8 * sizeof(mpfr_exp_t) - 2)) + 2;
        const int64_t exponent = out->exponent + 64 * (int64_t)out->size;
        const int64_t held = exponent > beyond ? beyond : exponent < -beyond ? -beyond : exponent;
        const int kind = sign * MPFR_REGULAR_KIND;
        mpfr_custom_init_set(y, kind, (mpfr_exp_t)held, mpfr_get_prec(y), mpfr_custom_get_significand(y));
        return mpfr_check_range(y, direction, rnd);
    }
    return 0;
}

/* The function at `first`, and at `second` if it takes two arguments. */
static inline int ramalog_mpfr_at_(ramalog_function function, mpfr_ptr y, ramalog_float first, ramalog_float second,
                                   mpfr_rnd_t rnd) {
    const ramalog_float x[2] = {first, second};
    const int are_finite = first.exponent != RAMALOG_INFINITE && second.exponent != RAMALOG_INFINITE;
    ramalog_float out = ramalog_mpfr_limbs_(y);
    int direction = 0;
    const ramalog_status status = (function == RAMALOG_PI ? ramalog_round : ramalog_round_ieee)(
        function, &out, x, (uint64_t)mpfr_get_prec(y), ramalog_mpfr_rounding_(rnd), &direction);
    return ramalog_mpfr_finish_(y, status, &out, direction, are_finite, rnd);
}

/* The function at the integer n, and at x if it takes two arguments. */
static inline int ramalog_mpfr_at_integer_(ramalog_function function, mpfr_ptr y, uint64_t n, mpfr_srcptr x,
                                           mpfr_rnd_t rnd) {
    const ramalog_float first = {&n, 1, 0, 0};
    return ramalog_mpfr_at_(function, y, first, x ? ramalog_mpfr_argument_(x) : first, rnd);
}

static inline int ramalog_mpfr_unary_(ramalog_function function, mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) {
    const ramalog_float argument = ramalog_mpfr_argument_(x);
    return ramalog_mpfr_at_(function, y, argument, argument, rnd);
}

#define RAMALOG_MPFR_UNARY_(name, function)                             \
    static inline int name(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) { \
        return ramalog_mpfr_unary_(function, y, x, rnd);                \
    }

RAMALOG_MPFR_UNARY_(ramalog_mpfr_log, RAMALOG_LOG)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_log2, RAMALOG_LOG2)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_log10, RAMALOG_LOG10)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_log1p, RAMALOG_LOG1P)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_exp, RAMALOG_EXP)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_expm1, RAMALOG_EXPM1)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_sin, RAMALOG_SIN)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_cos, RAMALOG_COS)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_tan, RAMALOG_TAN)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_asin, RAMALOG_ASIN)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_acos, RAMALOG_ACOS)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_atan, RAMALOG_ATAN)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_sinh, RAMALOG_SINH)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_cosh, RAMALOG_COSH)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_tanh, RAMALOG_TANH)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_asinh, RAMALOG_ASINH)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_acosh, RAMALOG_ACOSH)
RAMALOG_MPFR_UNARY_(ramalog_mpfr_atanh, RAMALOG_ATANH)

static inline int ramalog_mpfr_exp2(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) {
    return ramalog_mpfr_at_integer_(RAMALOG_POW, y, 2, x, rnd);
}

static inline int ramalog_mpfr_exp10(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rnd) {
    return ramalog_mpfr_at_integer_(RAMALOG_POW, y, 10, x, rnd);
}

static inline int ramalog_mpfr_pow(mpfr_ptr z, mpfr_srcptr x, mpfr_srcptr y, mpfr_rnd_t rnd) {
    return ramalog_mpfr_at_(RAMALOG_POW, z, ramalog_mpfr_argument_(x), ramalog_mpfr_argument_(y), rnd);
}

static inline int ramalog_mpfr_atan2(mpfr_ptr z, mpfr_srcptr y, mpfr_srcptr x, mpfr_rnd_t rnd) {
    return ramalog_mpfr_at_(RAMALOG_ATAN2, z, ramalog_mpfr_argument_(y), ramalog_mpfr_argument_(x), rnd);
}

/* It returns s + 4c, where each of s and c is 0 for an exact value, 1 for one rounded up and 2 for one rounded down. */
static inline int ramalog_mpfr_sin_cos(mpfr_ptr sine, mpfr_ptr cosine, mpfr_srcptr x, mpfr_rnd_t rnd) {
    const ramalog_float angle = ramalog_mpfr_argument_(x);
    const uint64_t bits[2] = {(uint64_t)mpfr_get_prec(sine), (uint64_t)mpfr_get_prec(cosine)};
    ramalog_float out[2] = {ramalog_mpfr_limbs_(sine), ramalog_mpfr_limbs_(cosine)};
    int directions[2] = {0, 0};
    const ramalog_status status = ramalog_sin_cos(out, &angle, bits, ramalog_mpfr_rounding_(rnd), directions);
    const int s = ramalog_mpfr_finish_(sine, status, &out[0], directions[0], 0, rnd);
    const int c = ramalog_mpfr_finish_(cosine, status, &out[1], directions[1], 0, rnd);
    return (s > 0) + 2 * (s < 0) + 4 * (c > 0) + 8 * (c < 0);
}

static inline int ramalog_mpfr_const_log2(mpfr_ptr y, mpfr_rnd_t rnd) {
    return ramalog_mpfr_at_integer_(RAMALOG_LOG, y, 2, NULL, rnd);
}

static inline int ramalog_mpfr_const_pi(mpfr_ptr y, mpfr_rnd_t rnd) {
    return ramalog_mpfr_at_integer_(RAMALOG_PI, y, 1, NULL, rnd);
}

#endif
