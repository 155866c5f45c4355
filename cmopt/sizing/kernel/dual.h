/* Dual numbers for forward-mode automatic differentiation, and vectors in the plane. */

/* A dual number carries its partial derivatives with respect to the dimensions of one member. These are
   the indices at which each group starts: x and y of both ends, the bows, the logarithms of the widths,
   and the lengths of both rigid end zones. The total is rounded up to fill whole SIMD registers. */
enum { PARTIAL_END = 0, PARTIAL_BOW = 4, PARTIAL_WIDTH = 7, PARTIAL_RIGID = 14, PARTIALS = 16 };

_Static_assert(PARTIAL_BOW + BOWS == PARTIAL_WIDTH && PARTIAL_WIDTH + WIDTHS <= PARTIAL_RIGID,
               "the partial derivatives must match BOWS and WIDTHS");

typedef double Partials __attribute__((vector_size(8 * PARTIALS), aligned(8)));
/* One number for each way in which a member's ends can move: the rotation of the first, that of the
   second, and the displacement of the second relative to the first in x and in y. */
typedef double EndVector __attribute__((vector_size(32), aligned(8)));
typedef struct {
    double v;   /* the value */
    Partials d; /* its partial derivatives */
} Dual;
typedef struct {
    double x, y;
} Vector;

static inline Dual constant(double v) { return (Dual){v, {0}}; }
/* An independent variable, whose derivative is 1 at the index `partial`. */
static inline Dual seed(double v, int partial) {
    Dual a = constant(v);
    a.d[partial] = 1;
    return a;
}
/* f(a), given the value v and the slope of f at a. */
static inline Dual chain_rule(Dual a, double v, double slope) { return (Dual){v, a.d * slope}; }
static inline Dual add(Dual a, Dual b) { return (Dual){a.v + b.v, a.d + b.d}; }
static inline Dual sub(Dual a, Dual b) { return (Dual){a.v - b.v, a.d - b.d}; }
static inline Dual mul(Dual a, Dual b) { return (Dual){a.v * b.v, a.d * b.v + b.d * a.v}; }
static inline Dual times(double s, Dual a) { return (Dual){s * a.v, a.d * s}; }
static inline Dual plus(double s, Dual a) { return (Dual){s + a.v, a.d}; }
static inline Dual inverse(Dual a) { return chain_rule(a, 1 / a.v, -1 / (a.v * a.v)); }
static inline Dual divide(Dual a, Dual b) { return mul(a, inverse(b)); }
static inline Dual square_root(Dual a) {
    double v = sqrt(a.v);
    return chain_rule(a, v, 0.5 / v);
}
static inline Dual power(Dual a, double p) {
    double v = pow(a.v, p);
    return chain_rule(a, v, p * v / a.v);
}
static inline Dual cube(Dual a) { return chain_rule(a, a.v * a.v * a.v, 3 * a.v * a.v); }
static inline Dual length(Dual x, Dual y) { return square_root(add(mul(x, x), mul(y, y))); }

static inline double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y; }
/* The vector turned anticlockwise by a right angle. */
static inline Vector normal(Vector a) { return (Vector){-a.y, a.x}; }
static inline Vector minus(Vector a, Vector b) { return (Vector){a.x - b.x, a.y - b.y}; }
/* NaN gives `low`, so that an array index is never computed from NaN. */
static inline double clip(double v, double low, double high) { return v > high ? high : v >= low ? v : low; }
static inline double larger(double a, double b) { return a > b ? a : b; }
