/* The lowest buckling modes of a state, in the plane or out of it, and the constraints on them.

   Twice the energy of a mode is elastic + λ geometric, which is 0 at its buckling factor λ. Bisection on the
   number of negative pivots (a Sturm sequence) brackets each factor. Inverse iteration then gives its mode,
   and the mode's Rayleigh quotient gives the factor. */

enum { MAX_MODES = 3, MAX_BISECTIONS = 40, INVERSE_ITERATIONS = 8 };
/* The relative widths to which a factor is bracketed in turn, until the inverse iteration converges. It does
   so slowly if another mode lies nearly as close to the bracket. */
static const double BRACKETS[] = {2e-2, 1e-4, 1e-7};
/* The relative change of a factor at which its mode has converged. The mode's error is about its root. */
static const double MODE_TOLERANCE = 1e-10;

/* One kind of buckling. Each function is given the model, the state and `work`. */
typedef struct {
    int row_kind;
    double required; /* the least factor */
    void *work;
    /* Factorises the matrix at a load factor, and returns the number of modes below that. */
    int (*factorise)(const Model *, const Solution *, void *work, int support_set, double load_factor);
    /* One step of inverse iteration with the matrix at `shift`. Returns the new mode's Rayleigh quotient,
       and writes its geometric energy. `is_first` asks for a new start. */
    double (*iterate)(const Model *, const Solution *, void *work, double shift, int is_first,
                      double *geometric);
    /* Adds the term `scale` times (elastic + load_factor geometric) of the mode to a sensitivity. */
    void (*add_energy_term)(const Model *, const Solution *, void *work, double load_factor, double scale,
                            Sensitivity *);
} Buckling;

/* The entries of a first guess at a mode. They have no pattern, so that it is orthogonal to no mode. */
static inline double irregular(int i) { return (i * 7) % 11 - 4.0 + 0.3 * (i % 13); }

/* Finds mode k under a set of supports, and returns its factor, which lies between `*low` and `high`. `*low`
   is raised to just below it. */
static double find_mode(const Model *model, const Solution *solution, const Buckling *kind, int support_set,
                        int k, double *low, double high, double *geometric) {
    double shift = 0, factor = INFINITY;
    for (size_t attempt = 0; attempt < sizeof BRACKETS / sizeof *BRACKETS; attempt++) {
        for (int step = 0; step < MAX_BISECTIONS && (!step || high - *low > BRACKETS[attempt] * high);
             step++) {
            shift = (*low + high) / 2;
            if (kind->factorise(model, solution, kind->work, support_set, shift) > k) high = shift;
            else *low = shift;
        }
        for (int iteration = 0; iteration < INVERSE_ITERATIONS; iteration++) {
            double last = factor;
            factor = kind->iterate(model, solution, kind->work, shift, !iteration, geometric);
            if (iteration && fabs(factor - last) < MODE_TOLERANCE * factor) {
                if (factor >= *low && factor <= high) return factor;
                break; /* it is the neighbouring mode */
            }
        }
    }
    return clip(factor, *low, high);
}

/* Constrains the lowest modes in the active range, under each set of supports, with the violation
   log(required / factor). Returns the lowest factor, or infinity if there is none in that range. */
static double constrain_lowest_modes(const Model *model, const Solution *solution, const Buckling *kind,
                                     Constraints *constraints) {
    double highest = kind->required * exp(model->load_path->active_range), lowest = INFINITY;
    for (int support_set = 0; support_set < model->layout->support_sets; support_set++) {
        int modes = kind->factorise(model, solution, kind->work, support_set, highest);
        double low = 0, geometric;
        for (int k = 0; k < modes && k < MAX_MODES; k++) {
            double factor = find_mode(model, solution, kind, support_set, k, &low, highest, &geometric);
            lowest = fmin(lowest, factor);
            if (!begin_row(model, constraints, kind->row_kind, log(kind->required / factor))) continue;
            kind->add_energy_term(model, solution, kind->work, factor, 1 / (factor * geometric),
                                  &constraints->sensitivity);
            end_row(model, constraints, solution);
        }
    }
    return lowest;
}
