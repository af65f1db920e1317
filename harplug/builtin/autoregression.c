/* Autoregression coefficients by Burg's method. */

/* Settings: the order. Each pass updates the errors and sums them for the next reflection. */
static void estimate_burg(const call *c) {
    const int order = (int)c->settings[0], n = c->x->n;
    const num noise = ROUNDING * ROUNDING * (real)n * measured(c->x)->power;
    num *forward = c->shop->spare, *backward = forward + n, *a = c->out;
    const num *ahead = c->x->at, *behind = c->x->at;
    num k = every(0);
    for (int m = 0; m < order; m++) {
        num cross = every(0), error = cross;
        for (int i = 0; i < n - m - 1; i++) {
            /* The first pass has k = 0, and so only copies. */
            const num f = ahead[i + 1] + k * behind[i + 1], b = behind[i] + k * ahead[i];
            forward[i] = f;
            backward[i] = b;
            cross += f * b;
            error += f * f + b * b;
        }
        ahead = forward;
        behind = backward;
        a[m] = k = pick(error > noise, -2 * cross / error, UNDEFINED);
        for (int i = 0, j = m - 1; i <= j; i++, j--) { /* Levinson's recursion */
            const num first = a[i], last = a[j];
            a[i] = first + k * last;
            a[j] = last + k * first;
        }
    }
}
