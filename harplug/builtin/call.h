/* How estimators and transforms are called. */

/* A result this small beside the numbers it came from is rounding error. */
#define ROUNDING ((real)(sizeof(real) == 8 ? 1e-11 : 2e-6))
#define UNDEFINED every(NAN)

/* One axis of a signal: its samples, and their moments once something has asked for them. */
typedef struct {
    num *at;
    int n, measured;
    num mean, power, size, distance, variance, third, fourth;
} series;

/* Room that all calls share. */
typedef struct {
    num *spare;          /* three windows' worth, or what a generated function needs */
    num *sorted;         /* the samples of one series in rising order */
    const series *owner; /* which series that is */
} workshop;

/* All that an estimator or a transform is given. */
typedef struct {
    series *x, *y; /* the axes of the signal, and of a second signal or the pair's second axis */
    int axes, other_axes;
    const real *settings;
    num *out;   /* an estimator's values, or a transform's samples, axis after axis */
    num *state; /* what a filter carries from one call to the next */
    int fresh;  /* the state is not yet set */
    workshop *shop;
} call;
