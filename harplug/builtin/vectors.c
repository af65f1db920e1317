/* Estimators that look at several axes together. */

static void estimate_sma(const call *c) {
    *c->out = every(0);
    for (int axis = 0; axis < c->axes; axis++) *c->out += measured(c->x + axis)->size;
}

static void estimate_correlation(const call *c) { *c->out = lagged_correlation(c->x, c->y, 0); }

/* The mean vector, which is undefined where the samples cancel and it points nowhere. */
static void direction(series *x, num *mean) {
    num length = every(0), power = length;
    for (int axis = 0; axis < 3; axis++) {
        mean[axis] = measured(x + axis)->mean;
        length += mean[axis] * mean[axis];
        power += x[axis].power;
    }
    mean[0] = pick(length > ROUNDING * ROUNDING * power, mean[0], UNDEFINED);
}

static void estimate_angle(const call *c) {
    num u[3], v[3], squares = every(0), dot = squares;
    direction(c->x, u);
    direction(c->y, v);
    for (int i = 0; i < 3; i++) {
        const num normal = u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3];
        squares += normal * normal;
        dot += u[i] * v[i];
    }
    num angle = root(squares);
    for (int lane = 0; lane < LANES; lane++) LANE(angle, lane) = LIBM(atan2)(LANE(angle, lane), LANE(dot, lane));
    *c->out = angle;
}
