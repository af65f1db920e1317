/* The transforms that smooth a signal. */

static num sample_or_zero(const series *x, int i) { return i >= 0 && i < x->n ? x->at[i] : every(0); }

static num middle_of(num a, num b, num c) { return greater(lesser(a, b), lesser(greater(a, b), c)); }

/* The median is the smallest sample that has more than half of them at or below it. */
static num median_around(const series *x, int centre, int reach) {
    num median = every(INFINITY);
    for (int i = centre - reach; i <= centre + reach; i++) {
        const num sample = sample_or_zero(x, i);
        num below = every(0);
        for (int j = centre - reach; j <= centre + reach; j++)
            below += pick(sample_or_zero(x, j) <= sample, every(1), every(0));
        median = pick(below > (real)reach, lesser(median, sample), median);
    }
    return median;
}

/* Keeps the neighbours in order, and swaps one of them at each step. `room` holds 2 width + 2 numbers for each
 * axis. Each step waits on the memory that the last one wrote, so the axes take turns. */
static void running_median(const series *x, int axes, int width, num *room, num *out) {
    const int each = 2 * width + 2;
    for (num *kept = room; kept < room + axes * each; kept += each) {
        for (int i = 0; i < width; i++) kept[i] = every(0);
        kept[width] = every(-INFINITY), kept[2 * width] = every(INFINITY); /* on either side of the rest */
    }
    for (int i = 0; i < x->n + width / 2; i++) {
        for (int axis = 0; axis < axes; axis++) {
            num *restrict kept = room + axis * each, *restrict rest = kept + width + 1;
            const num leaving = sample_or_zero(x + axis, i - width);
            for (int j = 0; j < width - 1; j++) {
                const num low = kept[j], high = kept[j + 1];
                rest[j] = pick(low < leaving, low, high);
            }
        }
        for (int axis = 0; axis < axes; axis++) {
            num *restrict kept = room + axis * each, *restrict rest = kept + width + 1;
            const num coming = sample_or_zero(x + axis, i);
            for (int j = 0; j < width; j++) kept[j] = lesser(greater(rest[j - 1], coming), rest[j]);
            if (i >= width / 2) out[axis * x->n + i - width / 2] = kept[width / 2];
        }
    }
}

/* Settings: the width. */
static void transform_median(const call *c) {
    const int n = c->x->n, reach = (int)c->settings[0] / 2;
    if (reach > 1 && c->state) {
        running_median(c->x, c->axes, 2 * reach + 1, c->state, c->out);
        return;
    }
    for (int axis = 0; axis < c->axes; axis++) {
        const num *x = c->x[axis].at;
        num *out = c->out + axis * n;
        if (reach > 1 && 2 * reach + 1 < n) {
            running_median(c->x + axis, 1, 2 * reach + 1, c->shop->spare, out);
            continue;
        }
        if (reach == 1) /* the usual width needs only four comparisons */
            for (int i = 1; i < n - 1; i++) out[i] = middle_of(x[i - 1], x[i], x[i + 1]);
        else
            for (int i = 1; i < n - 1; i++) out[i] = median_around(c->x + axis, i, reach);
        out[0] = median_around(c->x + axis, 0, reach);
        out[n - 1] = median_around(c->x + axis, n - 1, reach);
    }
}

/* Runs one second-order section along up to three axes. It waits on its own last output, so the axes take
 * turns, which keeps the processor busy meanwhile. */
static inline void run_section(const real *k, const num *const *x, num *out, num *state, int axes, int n) {
    const real b0 = k[0], b1 = k[1], b2 = k[2], a1 = k[4], a2 = k[5];
    num near[3], far[3];
    for (int axis = 0; axis < axes; axis++) near[axis] = state[2 * axis], far[axis] = state[2 * axis + 1];
    for (int i = 0; i < n; i++)
        for (int axis = 0; axis < axes; axis++) {
            const num in = x[axis][i], y = b0 * in + near[axis];
            near[axis] = b1 * in + far[axis] - a1 * y;
            far[axis] = b2 * in - a2 * y;
            out[axis * n + i] = y;
        }
    for (int axis = 0; axis < axes; axis++) state[2 * axis] = near[axis], state[2 * axis + 1] = far[axis];
}

/* Settings: how many sections, then b0, b1, b2, 1, a1 and a2 of each. State: two for each section and axis. */
static void transform_butterworth(const call *c) {
    const int n = c->x->n;
    for (int section = 0; section < (int)c->settings[0]; section++) {
        const real *k = c->settings + 1 + 6 * section;
        num *state = c->state + 2 * c->axes * section;
        for (int axis = 0; c->fresh && axis < c->axes; axis++) { /* as if the first sample had always been */
            state[2 * axis] = c->x[axis].at[0] * (1 - k[0]);
            state[2 * axis + 1] = c->x[axis].at[0] * (k[2] - k[5]);
        }
        for (int axis = 0, together; axis < c->axes; axis += together) {
            const num *x[3] = {0};
            together = c->axes - axis >= 3 ? 3 : 1;
            for (int i = 0; i < together; i++) x[i] = section ? c->out + (axis + i) * n : c->x[axis + i].at;
            if (together == 3)
                run_section(k, x, c->out + axis * n, state + 2 * axis, 3, n);
            else
                run_section(k, x, c->out + axis * n, state + 2 * axis, 1, n);
        }
    }
}
