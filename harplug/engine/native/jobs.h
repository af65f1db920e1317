/* What module.c hands to the code that is compiled once for each instruction set. */
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef double real;
#define LIBM(name) name

/* An array of (items, axes, samples) whose samples lie side by side. Strides count numbers. */
typedef struct {
    real *data;
    ptrdiff_t items, axes, samples, item_stride, axis_stride;
} array;

enum { LOAD, TRANSFORM, ESTIMATE };

/* One row of a program's table. engine/compiled.py writes them. */
typedef struct {
    int32_t kind, kernel, x, y, axes, other_axes, settings, out;
} operation;

typedef struct {
    const operation *operations;
    const int32_t *lengths; /* of each series */
    const int32_t *places;  /* pairs of a value's index and its column in the result */
    const real *settings;
    ptrdiff_t operation_count, series_count, place_count, value_count, room;
    const array *signals;
    array result; /* (1, windows, features) */
} window_job;

typedef struct {
    int kernel, fresh;
    array x, y, out;
    const real *settings;
    real *state;
    ptrdiff_t state_size; /* for each item */
} running_job;

#define JOINED(a, b) a##_##b
#define NAMED(name, set) JOINED(name, set)

/* Each returns 0 if it is out of memory. */
#define DECLARE(set) int NAMED(run_windows, set)(const window_job *), NAMED(run_along, set)(const running_job *)
