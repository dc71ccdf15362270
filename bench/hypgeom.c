// Sums a series with FLINT's hypgeom_t on two threads, and prints its digits, cut.
//
// usage: hypgeom DIGITS A P Q ABOVE BELOW [RADICAND]
// The sum is S = sum_{k>=0} A(k) prod_{1<=j<=k} P(j)/Q(j), with polynomials as fmpz_poly_set_str reads them.
// It prints S ABOVE/BELOW, or with a radicand sqrt(RADICAND) ABOVE/(BELOW S). The value is below 10.

#include <flint/arb.h>
#include <flint/fmpz_poly.h>
#include <flint/hypgeom.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if !FLINT_HAVE_FFT_SMALL
#error "this FLINT lacks fft_small and multiplies up to three times slower; build it with AVX2"
#endif

int main(int count, char **words) {
    if (count < 7) return 2;
    slong digits = atol(words[1]), bits = digits * 3.3219281 + 64;
    flint_set_num_threads(2);
    hypgeom_t series;
    hypgeom_init(series);
    fmpz_poly_set_str(series->A, words[2]);
    fmpz_poly_one(series->B);
    fmpz_poly_set_str(series->P, words[3]);
    fmpz_poly_set_str(series->Q, words[4]);

    arb_t above, below, factor;
    arb_init(above), arb_init(below), arb_init(factor);
    arb_hypgeom_infsum(above, below, series, bits, bits);
    if (count > 7) {
        arb_swap(above, below);
        arb_sqrt_ui(factor, atol(words[7]), bits);
        arb_mul(above, above, factor, bits);
    }
    arb_mul_si(above, above, atol(words[5]), bits);
    arb_mul_si(below, below, atol(words[6]), bits);
    arb_div(above, above, below, bits);

    fmpz_t whole;
    fmpz_init(whole);
    arb_ui_pow_ui(factor, 10, digits, bits);
    arb_mul(above, above, factor, bits);
    arb_floor(above, above, bits);
    if (!arb_get_unique_fmpz(whole, above)) return 1;
    char *text = fmpz_get_str(NULL, 10, whole);
    int has_units = (slong)strlen(text) > digits;
    printf("%c.%s\n", has_units ? text[0] : '0', text + has_units);
    return 0;
}
