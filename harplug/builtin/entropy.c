/* Entropies of a window's histogram. */

/* The entropy is the mean of log2(n / count) over the samples, where count is how many share a sample's bin.
 * The levels are sorted, so each bin is one run of them. They are followed by room for n more numbers. */
static num histogram_entropy(num *levels, int n) {
    num *starts = levels + n, place = every(0), start = place, sum = place;
    for (int i = 0; i < n; i++, place += 1)
        starts[i] = start = pick(levels[i] == levels[i > 0 ? i - 1 : 0], start, place);
    int bits = 1;
    while (1 << bits < n) bits++;
    /* Multiplying the counts saves most of the logarithms. More than this many could overflow. */
    const int most_factors = (sizeof(real) == 8 ? 1000 : 120) / bits;
    num end = place;
    for (int i = n - 1; i >= 0;) {
        num counts = every(1);
        real totals = 1;
        for (int factors = 0; factors < most_factors && i >= 0; factors++, i--, place -= 1) {
            end = pick(levels[i] == levels[i < n - 1 ? i + 1 : i], end, place);
            counts *= end - starts[i];
            totals *= (real)n;
        }
        for (int lane = 0; lane < LANES; lane++) LANE(sum, lane) += LIBM(log2)(totals / LANE(counts, lane));
    }
    return sum / (real)n;
}

static void estimate_entropy(const call *c) {
    const num *sorted = ordered(c);
    num *levels = c->shop->spare;
    for (int i = 0; i < c->x->n; i++)
        levels[i] = whole(lesser(greater(sorted[i], every(0)), every(1)) * 255 + (real)0.5);
    *c->out = histogram_entropy(levels, c->x->n);
}

/* Settings: how many bins. */
static void estimate_range_entropy(const call *c) {
    const int n = c->x->n;
    const real bins = c->settings[0];
    const num *sorted = ordered(c);
    const num scale = bins / unless_constant(c->x, sorted[n - 1] - sorted[0], every(INFINITY));
    num *levels = c->shop->spare;
    for (int i = 0; i < n; i++) levels[i] = whole(lesser((sorted[i] - sorted[0]) * scale, every(bins - 1)));
    *c->out = histogram_entropy(levels, n);
}
