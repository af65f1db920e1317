/* Runs one transform along stretches of a recording. Here `num` is one number, as it is on a device, and the
 * compiler vectorises along the samples. */
#define STRANDS 8
#define WIDEST_MEDIAN 1001 /* as builtin/filters.py has it */

#include "jobs.h"
#include "numbers.h"
#include "builtin.h"

#define POINTER(function) function,
static void (*const kernels[])(const call *) = {KERNELS(POINTER)};

DECLARE(SET);

static void point_at(series *axes, const array *signal, ptrdiff_t item) {
    for (ptrdiff_t axis = 0; axis < signal->axes; axis++) {
        real *row = signal->data + item * signal->item_stride + axis * signal->axis_stride;
        axes[axis] = (series){.at = row, .n = (int)signal->samples};
    }
}

int NAMED(run_along, SET)(const running_job *job) {
    series *x = malloc((job->x.axes + job->y.axes) * sizeof(series));
    workshop shop = {.spare = malloc((WIDEST_MEDIAN + 1) * STRANDS * sizeof(num))};
    const int has_room = x && shop.spare;
    for (ptrdiff_t item = 0; has_room && item < job->x.items; item++) {
        point_at(x, &job->x, item);
        point_at(x + job->x.axes, &job->y, item);
        kernels[job->kernel](&(call){x, x + job->x.axes, (int)job->x.axes, (int)job->y.axes, job->settings,
                                     job->out.data + item * job->out.item_stride,
                                     job->state + item * job->state_size, job->fresh, &shop});
    }
    free(x);
    free(shop.spare);
    return has_room;
}
