/* Reads samples as bytes, and prints the number of each window's class. linear_model.py writes model.h. */
#include <stdio.h>

#include "har.h"
#include "model.h"

/* Each row of the model is a class: its bias, then a weight for each feature. */
static int predict(const har_real *features) {
    int best = 0;
    har_real highest = 0;
    for (int row = 0; row < (int)(sizeof model / sizeof *model); row++) {
        har_real score = model[row][0];
        for (int i = 0; i < HAR_FEATURES; i++) score += model[row][1 + i] * features[i];
        if (score != score) return -1; /* a feature is undefined, as when the sensor is stuck */
        if (row == 0 || score > highest) best = row, highest = score;
    }
    return best;
}

int main(void) {
    static har_state state;
    har_real sample[HAR_INPUTS], features[HAR_FEATURES];
    har_init(&state);
    while (fread(sample, sizeof sample, 1, stdin))
        if (har_push(&state, sample, features)) printf("%d\n", predict(features));
    return 0;
}
