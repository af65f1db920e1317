/* Estimators of a window's level, spread and shape. */

static void estimate_mean(const call *c) { *c->out = measured(c->x)->mean; }

static num standard_deviation(series *x) {
    return root(measured(x)->variance * ((real)x->n / (real)(x->n - 1)));
}

static void estimate_std(const call *c) { *c->out = standard_deviation(c->x); }

/* Settings: the floor. */
static void estimate_log_std(const call *c) {
    num value = standard_deviation(c->x) + c->settings[0];
    for (int lane = 0; lane < LANES; lane++) LANE(value, lane) = LIBM(log)(LANE(value, lane));
    *c->out = value;
}

static void estimate_mad(const call *c) {
    *c->out = unless_constant(c->x, measured(c->x)->distance, every(0));
}

static void estimate_median_deviation(const call *c) {
    const int n = c->x->n;
    const num middle = percentile(ordered(c), n, (real)0.5);
    num *distances = c->shop->spare;
    for (int i = 0; i < n; i++) distances[i] = size_of(c->x->at[i] - middle);
    sort(distances, n);
    *c->out = unless_constant(c->x, percentile(distances, n, (real)0.5), every(0));
}

static void estimate_max(const call *c) { *c->out = ordered(c)[c->x->n - 1]; }

static void estimate_min(const call *c) { *c->out = ordered(c)[0]; }

static void estimate_energy(const call *c) { *c->out = measured(c->x)->power; }

static void estimate_iqr(const call *c) {
    const num *sorted = ordered(c);
    const num range = percentile(sorted, c->x->n, (real)0.75) - percentile(sorted, c->x->n, (real)0.25);
    *c->out = unless_constant(c->x, range, every(0));
}

/* Settings: how many percentiles, then each. */
static void estimate_standard_percentiles(const call *c) {
    const series *x = measured(c->x);
    for (int k = 0; k < (int)c->settings[0]; k++) {
        const num value = percentile(ordered(c), x->n, c->settings[1 + k] / 100);
        c->out[k] = unless_constant(c->x, (value - x->mean) / root(x->variance), UNDEFINED);
    }
}

static void estimate_skewness(const call *c) {
    const series *x = measured(c->x);
    *c->out = unless_constant(c->x, x->third / (x->variance * root(x->variance)), UNDEFINED);
}

static void estimate_kurtosis(const call *c) {
    const series *x = measured(c->x);
    *c->out = unless_constant(c->x, x->fourth / (x->variance * x->variance), UNDEFINED);
}
