/* A bitonic sorting network. Its comparisons are the same for any data, so all lanes are sorted at once.
 * They are written out for eight values at a time, which then stay in registers. */

#define ORDER(i, j) { const num low = lesser(v[i], v[j]); v[j] = greater(v[i], v[j]); v[i] = low; }

#define EIGHT(step) step(0) step(1) step(2) step(3) step(4) step(5) step(6) step(7)

#define TAKE(i) v[i] = (i < 4 ? low : high)[i % 4 * stride];

#define PUT(i) (i < 4 ? low : high)[i % 4 * stride] = v[i];

/* Three levels of the network, on four values from `low` and four from `high`. */
static inline void merge_eight(num *low, num *high, int stride, int mirrored) {
    num v[8];
    EIGHT(TAKE)
    if (mirrored) {
        ORDER(0, 7) ORDER(1, 6) ORDER(2, 5) ORDER(3, 4)
    } else {
        ORDER(0, 4) ORDER(1, 5) ORDER(2, 6) ORDER(3, 7)
    }
    ORDER(0, 2) ORDER(1, 3) ORDER(4, 6) ORDER(5, 7)
    ORDER(0, 1) ORDER(2, 3) ORDER(4, 5) ORDER(6, 7)
    EIGHT(PUT)
}

static inline void sort_eight(num *low) {
    num v[8], *high = low + 4;
    const int stride = 1;
    EIGHT(TAKE)
    ORDER(0, 2) ORDER(1, 3) ORDER(4, 6) ORDER(5, 7) ORDER(0, 4) ORDER(1, 5) ORDER(2, 6)
    ORDER(3, 7) ORDER(0, 1) ORDER(2, 3) ORDER(4, 5) ORDER(6, 7) ORDER(2, 4) ORDER(3, 5)
    ORDER(1, 4) ORDER(3, 6) ORDER(1, 2) ORDER(3, 4) ORDER(5, 6)
    EIGHT(PUT)
}

/* `v` must have room for n rounded up to a power of two, and for at least eight. */
static void sort(num *v, int n) {
    int padded = 8;
    while (padded < n) padded *= 2;
    for (int i = n; i < padded; i++) v[i] = every(INFINITY);
    for (int i = 0; i < padded; i += 8) sort_eight(v + i);
    for (int run = 16; run <= padded; run *= 2) {
        int gap = run / 8;
        for (int i = 0; i < padded; i += run)
            for (int j = 0; j < gap; j++) merge_eight(v + i + j, v + i + 5 * gap - 1 - j, gap, 1);
        for (; gap >= 8; gap /= 8)
            for (int i = 0; i < padded; i += gap)
                for (int j = i; j < i + gap / 8; j++) merge_eight(v + j, v + j + gap / 2, gap / 8, 0);
        if (gap == 4)
            for (int i = 0; i < padded; i += 4) {
                ORDER(i, i + 2) ORDER(i + 1, i + 3) ORDER(i, i + 1) ORDER(i + 2, i + 3)
            }
        if (gap == 2)
            for (int i = 0; i < padded; i += 2) ORDER(i, i + 1)
    }
}

/* The samples of the call's series in rising order. */
static const num *ordered(const call *c) {
    if (c->shop->owner != c->x) {
        for (int i = 0; i < c->x->n; i++) c->shop->sorted[i] = c->x->at[i];
        sort(c->shop->sorted, c->x->n);
        c->shop->owner = c->x;
    }
    return c->shop->sorted;
}

/* Hazen's rule: the k-th of n sorted values stands at (k - 1/2) / n. */
static num percentile(const num *sorted, int n, real fraction) {
    const real position = fraction * (real)n - (real)0.5;
    if (position <= 0) return sorted[0];
    if (position >= (real)(n - 1)) return sorted[n - 1];
    const int below = (int)position;
    return sorted[below] + (sorted[below + 1] - sorted[below]) * (position - (real)below);
}
