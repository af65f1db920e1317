/* The transforms that combine samples and axes. */

/* x - y, but exactly 0 where that is only rounding error, so that no feature is computed from noise. */
static inline num true_difference(num x, num y) {
    return pick(size_of(x - y) <= size_of(x) * ROUNDING, every(0), x - y);
}

static void transform_subtract(const call *c) {
    const int n = c->x->n;
    for (int axis = 0; axis < c->axes; axis++) {
        const num *x = c->x[axis].at, *y = c->y[axis].at;
        for (int i = 0; i < n; i++) c->out[axis * n + i] = true_difference(x[i], y[i]);
    }
}

/* Settings: the rate for a change per second, or else 1. */
static void transform_difference(const call *c) {
    const int n = c->x->n;
    const real factor = c->settings[0];
    for (int axis = 0; axis < c->axes; axis++) {
        const num *x = c->x[axis].at;
        for (int i = 0; i < n - 1; i++) c->out[axis * n + i] = true_difference(x[i + 1], x[i]) * factor;
        c->out[axis * n + n - 1] = every(0);
    }
}

static void transform_magnitude(const call *c) {
    const int n = c->x->n;
    for (int i = 0; i < n; i++) c->out[i] = every(0);
    for (int axis = 0; axis < c->axes; axis++) {
        const num *x = c->x[axis].at;
        for (int i = 0; i < n; i++) c->out[i] += x[i] * x[i];
    }
    for (int i = 0; i < n; i++) c->out[i] = root(c->out[i]);
}

/* Sample i of the second signal at a length of 1, or zeros where it has no length. */
static inline void unit_direction(const series *y, int i, num *unit) {
    const num length = root(y[0].at[i] * y[0].at[i] + y[1].at[i] * y[1].at[i] + y[2].at[i] * y[2].at[i]);
    for (int axis = 0; axis < 3; axis++) unit[axis] = y[axis].at[i] / pick(length > 0, length, every(1));
}

static void transform_along(const call *c) {
    for (int i = 0; i < c->x->n; i++) {
        num unit[3];
        unit_direction(c->y, i, unit);
        c->out[i] = c->x[0].at[i] * unit[0] + c->x[1].at[i] * unit[1] + c->x[2].at[i] * unit[2];
    }
}

static void transform_across(const call *c) {
    transform_along(c);
    for (int i = 0; i < c->x->n; i++) {
        num unit[3], squares = every(0);
        unit_direction(c->y, i, unit);
        for (int axis = 0; axis < 3; axis++) {
            const num rest = true_difference(c->x[axis].at[i], c->out[i] * unit[axis]);
            squares += rest * rest;
        }
        c->out[i] = root(squares);
    }
}

/* Settings: which axis, from 0. */
static void transform_unit_vector(const call *c) {
    const int n = c->x->n, chosen = (int)c->settings[0];
    for (int axis = 0; axis < c->axes; axis++)
        for (int i = 0; i < n; i++) c->out[axis * n + i] = every(axis == chosen);
}
