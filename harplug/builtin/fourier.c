/* The amplitude spectrum of a window of n samples. `turns` holds the cosine and the sine of 2 pi k / n, for
 * k from 0 to n / 2. Each function writes the squares of bins 1 to n / 2, and returns bin 0. */

/* For a power of two. Even and odd samples go through one complex transform of half the length. */
static num fast_squares(const num *x, int n, const real *turns, num *spare, num *out) {
    const int half = n / 2;
    num *re = spare, *im = spare + half;
    for (int i = 0, reversed = 0; i < half; i += 2) { /* the first level, in bit-reversed order */
        const num *a = x + 2 * reversed, *b = a + half;
        re[i] = a[0] + b[0], im[i] = a[1] + b[1];
        re[i + 1] = a[0] - b[0], im[i + 1] = a[1] - b[1];
        int bit = half / 4;
        for (; reversed & bit; bit /= 2) reversed ^= bit;
        reversed |= bit;
    }
    for (int gap = 2; gap < half; gap *= 2)
        for (int k = 0; k < gap; k++) {
            const real cosine = turns[k * (n / gap)], sine = turns[k * (n / gap) + 1];
            for (int i = k; i < half; i += 2 * gap) {
                const num turned_re = re[i + gap] * cosine + im[i + gap] * sine, old_re = re[i];
                const num turned_im = im[i + gap] * cosine - re[i + gap] * sine, old_im = im[i];
                re[i] = old_re + turned_re, im[i] = old_im + turned_im;
                re[i + gap] = old_re - turned_re, im[i + gap] = old_im - turned_im;
            }
        }
    for (int k = 1; k <= half / 2; k++) { /* part the even samples' transform from the odd ones' */
        const num even_re = re[k] + re[half - k], even_im = im[k] - im[half - k];
        const num odd_re = im[k] + im[half - k], odd_im = re[half - k] - re[k];
        const num turned_re = odd_re * turns[2 * k] + odd_im * turns[2 * k + 1];
        const num turned_im = odd_im * turns[2 * k] - odd_re * turns[2 * k + 1];
        const num a = even_re + turned_re, b = even_im + turned_im;
        const num c = even_re - turned_re, d = even_im - turned_im;
        out[k - 1] = (a * a + b * b) * (real)0.25;
        out[half - k - 1] = (c * c + d * d) * (real)0.25;
    }
    out[half - 1] = (re[0] - im[0]) * (re[0] - im[0]);
    return re[0] + im[0];
}

/* For any length, straight from the definition. */
static num direct_squares(const num *x, int n, const real *turns, num *out) {
    num sum = every(0);
    for (int i = 0; i < n; i++) sum += x[i];
    for (int k = 1; k <= n / 2; k++) {
        num re = every(0), im = re;
        for (int i = 0, turn = 0; i < n; i++, turn += turn + k < n ? k : k - n) {
            const int mirrored = turn > n / 2, at = 2 * (mirrored ? n - turn : turn);
            re += x[i] * turns[at];
            im += x[i] * (mirrored ? turns[at + 1] : -turns[at + 1]);
        }
        out[k - 1] = re * re + im * im;
    }
    return sum;
}

/* Settings: the turns. */
static void transform_spectrum(const call *c) {
    const int n = c->x->n, bins = n / 2, is_power_of_two = n >= 4 && !(n & (n - 1));
    for (int axis = 0; axis < c->axes; axis++) {
        num *out = c->out + axis * bins, total = every(0);
        const num noise = ROUNDING * (is_power_of_two
                                          ? fast_squares(c->x[axis].at, n, c->settings, c->shop->spare, out)
                                          : direct_squares(c->x[axis].at, n, c->settings, out));
        for (int k = 0; k < bins; k++) total += out[k];
        /* A constant window has nothing but rounding error outside bin 0. */
        const num scale = pick(4 * total <= noise * noise, every(0), every((real)2 / (real)n));
        for (int k = 0; k < bins; k++) out[k] = root(out[k]) * scale;
    }
}
