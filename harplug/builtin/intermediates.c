/* What several estimators have in common. Each is computed once for a series. */

/* The series with its moments. The variance has divisor n, and is 0 where the window is constant. */
static const series *measured(series *x) {
    if (x->measured) return x;
    const real n = (real)x->n;
    num sum = every(0), squares = sum, sizes = sum, distances = sum, second = sum, third = sum, fourth = sum;
    for (int i = 0; i < x->n; i++) {
        sum += x->at[i];
        squares += x->at[i] * x->at[i];
        sizes += size_of(x->at[i]);
    }
    const num mean = sum / n, noise = ROUNDING * mean;
    for (int i = 0; i < x->n; i++) {
        const num deviation = x->at[i] - mean, square = deviation * deviation;
        distances += size_of(deviation);
        second += square;
        third += square * deviation;
        fourth += square * square;
    }
    x->mean = mean;
    x->power = squares / n;
    x->size = sizes / n;
    x->distance = distances / n;
    x->variance = pick(second / n > noise * noise, second / n, every(0));
    x->third = third / n;
    x->fourth = fourth / n;
    x->measured = 1;
    return x;
}

static num unless_constant(series *x, num value, num otherwise) {
    return pick(measured(x)->variance > 0, value, otherwise);
}

/* The mean product of x's deviations with those of y, `lag` samples later. The divisor is n at any lag. */
static num lagged_covariance(series *x, series *y, int lag) {
    const num x_mean = measured(x)->mean, y_mean = measured(y)->mean;
    num sum = every(0);
    for (int i = 0; i < x->n - lag; i++) sum += (x->at[i] - x_mean) * (y->at[i + lag] - y_mean);
    return sum / (real)x->n;
}

static num lagged_correlation(series *x, series *y, int lag) {
    const num scale = root(measured(x)->variance) * root(measured(y)->variance);
    const num ratio = greater(lesser(lagged_covariance(x, y, lag) / scale, every(1)), every(-1));
    return pick(scale > 0, ratio, UNDEFINED);
}
