/* Every estimator and transform is written over the type `num`. Here it is one number. In harplug itself it
 * is a vector with a window in each lane, which is why the code picks between values and never branches. */

typedef real num;
typedef int truth;

#define LANES 1
#define LANE(x, lane) (x)
#define every(value) ((real)(value))
#define pick(condition, yes, no) ((condition) ? (yes) : (no))
#define size_of(x) LIBM(fabs)(x)
#define root(x) LIBM(sqrt)(x)
#define whole(x) LIBM(floor)(x)
#define each(function, x) LIBM(function)(x)
#define each_pair(function, x, y) LIBM(function)(x, y)

static inline num lesser(num a, num b) { return a < b ? a : b; }

static inline num greater(num a, num b) { return a > b ? a : b; }
