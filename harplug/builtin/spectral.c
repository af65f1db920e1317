/* Estimators that only make sense on a spectrum. */

static void estimate_strongest_bin(const call *c) {
    num best = c->x->at[0], number = every(1);
    for (int i = 1; i < c->x->n; i++) {
        number = pick(c->x->at[i] > best, every(i + 1), number);
        best = greater(best, c->x->at[i]);
    }
    *c->out = unless_constant(c->x, number, UNDEFINED);
}

/* Settings: each bin's frequency. */
static void estimate_mean_frequency(const call *c) {
    num sum = every(0);
    for (int i = 0; i < c->x->n; i++) sum += c->x->at[i] * c->settings[i];
    *c->out = sum / (real)c->x->n / measured(c->x)->mean;
}

/* Settings: how many bands, then the first and last bin of each. */
static void estimate_band_energies(const call *c) {
    for (int band = 0; band < (int)c->settings[0]; band++) {
        const int first = (int)c->settings[1 + 2 * band], last = (int)c->settings[2 + 2 * band];
        num sum = every(0);
        for (int i = first - 1; i < last; i++) sum += c->x->at[i] * c->x->at[i];
        c->out[band] = sum / (real)(last - first + 1);
    }
}

/* Settings: as for the bands' energies. */
static void estimate_band_shares(const call *c) {
    estimate_band_energies(c);
    for (int band = 0; band < (int)c->settings[0]; band++) {
        const real bins = c->settings[2 + 2 * band] - c->settings[1 + 2 * band] + 1;
        c->out[band] = c->out[band] * bins / (measured(c->x)->power * (real)c->x->n);
    }
}
