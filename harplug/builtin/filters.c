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

/* How many parts of a signal the running median takes side by side. A computer fills its vectors with them. */
#ifndef STRANDS
#define STRANDS 1
#endif

/* Keeps the neighbours in order, and at each step takes one out and puts one in. `kept` has room for width + 1
 * rows, each with a number for every strand. */
static void running_median(const series *x, int width, num *restrict kept, num *restrict out) {
    const int length = (x->n + STRANDS - 1) / STRANDS, reach = width / 2;
    for (int j = 0; j < (width + 1) * STRANDS; j++) kept[j] = every(j < width * STRANDS ? 0 : INFINITY);
    for (int i = -reach; i < length + reach; i++) {
        num leaving[STRANDS], coming[STRANDS], below[STRANDS];
        for (int s = 0; s < STRANDS; s++) {
            leaving[s] = i > reach ? sample_or_zero(x, s * length + i - width) : every(0);
            coming[s] = sample_or_zero(x, s * length + i);
            below[s] = every(-INFINITY);
        }
        for (num *row = kept; row < kept + width * STRANDS; row += STRANDS)
#if STRANDS > 1 && !defined(__clang__)
#pragma GCC unroll 1 /* once unrolled, the loop would not become vectors */
#endif
            for (int s = 0; s < STRANDS; s++) {
                const num own = row[s], next = row[s + STRANDS], staying = pick(own < leaving[s], own, next);
                row[s] = lesser(greater(below[s], coming[s]), staying);
                below[s] = staying;
            }
        for (int s = 0, at = i - reach; s < STRANDS && 0 <= at && at < x->n; s++, at += length)
            out[at] = kept[reach * STRANDS + s];
    }
}

/* Settings: the width. A device keeps the running median's rows in the state. */
static void transform_median(const call *c) {
    const int n = c->x->n, width = (int)c->settings[0], reach = width / 2;
    for (int axis = 0; axis < c->axes; axis++) {
        const num *x = c->x[axis].at;
        num *out = c->out + axis * n;
        if (reach > 1 && (c->state || width < n)) {
            running_median(c->x + axis, width, c->state && STRANDS == 1 ? c->state : c->shop->spare, out);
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
