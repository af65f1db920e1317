/* What the functions that are generated from traces call. Like NumPy, these let NaN through. */

static inline num count_of(truth condition) { return pick(condition, every(1), every(0)); }

static inline num larger(num a, num b) { return pick(a != a, a, greater(a, b)); }

static inline num smaller(num a, num b) { return pick(a != a, a, lesser(a, b)); }

static inline num sign_of(num x) { return pick(x > 0, every(1), pick(x < 0, every(-1), x)); }

/* For finding where the largest value is. The first NaN counts as the largest. */
static inline truth beats(num value, num best) { return (value > best) | ((value != value) & (best == best)); }

/* With the sign of the divisor. */
static inline num remainder_of(num a, num b) {
    const num rest = each_pair(fmod, a, b);
    return pick((rest != 0) & ((rest < 0) ^ (b < 0)), rest + b, rest);
}

static inline void sort_undefined_last(num *v, int n) {
    num defined = every(0);
    for (int i = 0; i < n; i++) {
        defined += count_of(v[i] == v[i]);
        v[i] = pick(v[i] == v[i], v[i], every(INFINITY));
    }
    sort(v, n);
    for (int i = 0; i < n; i++) v[i] = pick(defined > (real)i, v[i], UNDEFINED);
}

/* The Fourier transform of n real samples, for any n, by Stockham's method: one pass for each prime factor.
 * `work` holds the samples and has room for 4 n numbers. `turns` holds the cosine and the sine of 2 pi k / n.
 * `bins` gets the real parts of bins 0 to n / 2, and then their imaginary parts. */
static inline void fourier(num *work, int n, const real *turns, num *bins) {
    num *from = work, *to = work + 2 * n;
    for (int i = 0; i < n; i++) from[n + i] = every(0);
    for (int done = 1, factor = 2; done < n; done *= factor) {
        while (n / done % factor) factor++;
        const int length = done * factor, gap = n / length;
        for (int bin = 0; 2 * bin <= length; bin++) {
            const num *parts = from + bin % done * factor * gap;
            const int mirror = bin ? length - bin : 0;
            for (int k = 0; k < gap; k++) {
                num re = parts[k], im = parts[n + k];
                for (int part = 1, turn = 0; part < factor; part++) {
                    turn += turn < n - bin * gap ? bin * gap : bin * gap - n;
                    const num a = parts[part * gap + k], b = parts[n + part * gap + k];
                    re += a * turns[2 * turn] + b * turns[2 * turn + 1];
                    im += b * turns[2 * turn] - a * turns[2 * turn + 1];
                }
                to[mirror * gap + k] = re, to[n + mirror * gap + k] = -im; /* as the samples are real */
                to[bin * gap + k] = re, to[n + bin * gap + k] = im;
            }
        }
        num *const emptied = from;
        from = to, to = emptied;
    }
    for (int bin = 0; bin <= n / 2; bin++) bins[bin] = from[bin], bins[n / 2 + 1 + bin] = from[n + bin];
}
