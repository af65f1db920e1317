/* Estimators of how a signal repeats itself, and of the shape of each beat. */

/* Settings: how many lags, then each. */
static void estimate_autocorrelation(const call *c) {
    for (int k = 0; k < (int)c->settings[0]; k++) c->out[k] = lagged_correlation(c->x, c->x, (int)c->settings[1 + k]);
}

/* Settings: how many lags, then each. */
static void estimate_cross_correlation(const call *c) {
    for (int k = 0; k < (int)c->settings[0]; k++) c->out[k] = lagged_correlation(c->x, c->y, (int)c->settings[1 + k]);
}

/* Settings: the shortest lag, the longest, and the rate. */
static void estimate_periodicity(const call *c) {
    num best = every(-INFINITY), period = every(0);
    for (int lag = (int)c->settings[0]; lag <= (int)c->settings[1]; lag++) {
        const num value = lagged_correlation(c->x, c->x, lag);
        period = pick(value > best, every(lag), period);
        best = greater(best, value);
    }
    c->out[0] = unless_constant(c->x, best, UNDEFINED);
    c->out[1] = unless_constant(c->x, period / c->settings[2], UNDEFINED);
}

/* Settings: how many lags, then each. */
static void estimate_asymmetry(const call *c) {
    for (int k = 0; k < (int)c->settings[0]; k++) {
        const int lag = (int)c->settings[1 + k], n = c->x->n - lag;
        num squares = every(0), cubes = squares;
        for (int i = 0; i < n; i++) {
            const num change = c->x->at[i + lag] - c->x->at[i];
            squares += change * change;
            cubes += change * change * change;
        }
        const num power = squares / (real)n;
        const truth changes = power > ROUNDING * ROUNDING * measured(c->x)->power;
        c->out[k] = pick(changes, cubes / (real)n / (power * root(power)), UNDEFINED);
    }
}
