/* The scatter of made parts: the variance of an output, to first order in the errors of the members' widths
   and of the modulus. Both act through the bending springs alone.

   With K λ = c for the output cᵀu, a relative change of the spring k at one hinge moves the output by
   b = −k Δφ Δλ. If those changes have the covariance Σ, the variance is bᵀΣ b. Half of its derivative is
   that of ρᵀb at a fixed pattern ρ = Σ b, plus bᵀ dΣ b / 2. The first is the output of the linear response
   to that pattern, and is differentiated as a sway is.

   The halves of a half model have independent errors. Their mean moves the part symmetrically, and their
   difference antisymmetrically, so each set of supports adds a variance of its own. */

typedef struct {
    State response, adjoint;
    double *correlation; /* members x hinges x hinges: of the errors along each member */
    /* members x hinges: b, its derivative by the width, the pattern of the widths, and ρ */
    double *by_spring, *by_width, *widths, *pattern;
} ScatterWork;

/* The distance between hinges i and j of a member, in correlation lengths. */
static inline double lag(const Model *model, int m, int i, int j) {
    return (model->hinges->station[i] - model->hinges->station[j]) * model->members[m].free_length.v /
           model->parameters->correlation_length;
}

static void find_correlations(const Model *model, double *correlation) {
    int H = model->hinges->count;
    for (int m = 0; m < model->layout->members; m++)
        for (int i = 0; i < H; i++)
            for (int j = 0; j <= i; j++)
                correlation[(m * H + i) * H + j] = correlation[(m * H + j) * H + i] =
                    exp(-lag(model, m, i, j) * lag(model, m, i, j));
}

/* The variance of member m's own error in width that acts under a set of supports. A member along a line of
   symmetry is its own mirror image, so all of its error is symmetric about that line. */
static double own_variance(const Model *model, int m, int support_set) {
    const Layout *layout = model->layout;
    int along = layout->mirror_bits[layout->ends[2 * m]] & layout->mirror_bits[layout->ends[2 * m + 1]];
    double variance = along & support_set ? 0 : model->parameters->own_width_variance;
    for (int line = 0; line < model->parameters->mirrors; line++) variance /= along >> line & 1 ? 1 : 2;
    return variance;
}

static inline double bend_of(const State *state, int m, int j) {
    return state->chains[m].rotation[j + 1] - state->chains[m].rotation[j];
}

/* Returns the variance of the output whose adjoint is in `work`, and leaves its arrays there. */
static double find_variance(const Model *model, const Solution *solution, int support_set,
                            ScatterWork *work) {
    int H = model->hinges->count, M = model->layout->members;
    double by_modulus = 0, by_all_widths = 0, variance = 0;
    for (int m = 0; m < M; m++)
        for (int j = 0; j < H; j++) {
            const Member *member = &model->members[m];
            double b = -member->spring[j].v * bend_of(&solution->state, m, j) * bend_of(&work->adjoint, m, j);
            by_modulus += work->by_spring[m * H + j] = b;
            by_all_widths += work->by_width[m * H + j] = 3 * b / member->width[j + 1].v;
        }
    double common = support_set ? 0 : model->parameters->common_width_variance * by_all_widths;
    double modulus = support_set ? 0 : model->parameters->modulus_variance * by_modulus;
    for (int m = 0; m < M; m++) {
        double own = own_variance(model, m, support_set);
        for (int j = 0, k = m * H; j < H; j++, k++) {
            work->widths[k] =
                common + own * inner_product(work->correlation + k * H, work->by_width + m * H, H);
            work->pattern[k] = 3 * work->widths[k] / model->members[m].width[j + 1].v + modulus;
            variance += work->pattern[k] * work->by_spring[k];
        }
    }
    return variance;
}

/* Solves for the linear response to the springs' changes in `work->pattern`. `trial` is factorised. */
static void respond_to_pattern(const Model *model, const Solution *solution, System *trial,
                               ScatterWork *work) {
    int H = model->hinges->count;
    memset(model->step.joints, 0, sizeof(double) * 3 * model->layout->joints);
    for (int m = 0; m < model->layout->members; m++) {
        Chain *moments = &trial->factors[m].residual;
        memset(moments, 0, sizeof(Chain));
        for (int j = 0; j < H; j++) {
            double moment =
                work->pattern[m * H + j] * model->members[m].spring[j].v * bend_of(&solution->state, m, j);
            moments->rotation[j] += moment, moments->rotation[j + 1] -= moment;
        }
    }
    solve_system(model, trial, &model->step);
    combine(model, &work->response, &model->step, 0, &model->step, &model->step);
}

/* Adds the terms of half the variance that member m gives at a fixed adjoint. */
static void add_scatter_terms(const Model *model, const Solution *solution, int m, int support_set,
                              const ScatterWork *work, Sensitivity *sensitivity) {
    const Member *member = &model->members[m];
    int H = model->hinges->count;
    double by_length = 0, before = 0;
    for (int j = 0, k = m * H; j < H; j++, k++) {
        double by_bend = -work->pattern[k] * member->spring[j].v * bend_of(&work->adjoint, m, j);
        add_rotation_term(model, solution, m, j, before - by_bend, sensitivity);
        before = by_bend;
        sensitivity->direct[m] +=
            member->spring[j].d * (work->pattern[k] * work->by_spring[k] / member->spring[j].v) -
            member->width[j + 1].d * (work->widths[k] * work->by_width[k] / member->width[j + 1].v);
        for (int i = 0; i < j; i++)
            by_length -= 2 * work->by_width[k] * work->by_width[m * H + i] * work->correlation[k * H + i] *
                         lag(model, m, i, j) * lag(model, m, i, j);
    }
    add_rotation_term(model, solution, m, H, before, sensitivity);
    sensitivity->direct[m] +=
        member->free_length.d * (own_variance(model, m, support_set) * by_length / member->free_length.v);
}

/* Adds the variance of output o in state s under one set of supports, for which `trial` is factorised. */
static void add_variance(const Model *model, const Solution *solution, int s, int o, int support_set,
                         System *trial, ScatterWork *work, double *scratch_row, Constraints *constraints) {
    Result *result = constraints->result;
    Sensitivity *sensitivity = &constraints->sensitivity;
    size_t P = model->layout->variables, index = s * model->load_path->outputs + o;
    solve_adjoint(model, solution, o, trial, &work->adjoint);
    double variance = find_variance(model, solution, support_set, work);
    result->variance[index] += variance;
    if (variance == 0 || !constraints->with_derivatives) return;

    respond_to_pattern(model, solution, trial, work);
    clear_sensitivity(model, sensitivity);
    for (int m = 0; m < model->layout->members; m++)
        add_scatter_terms(model, solution, m, support_set, work, sensitivity);
    add_linear_output_terms(model, solution, o, &work->response, &work->adjoint, sensitivity);
    write_gradient(model, solution, sensitivity, scratch_row);
    for (size_t p = 0; p < P; p++) result->variance_jacobian[index * P + p] += 2 * scratch_row[p];
}

/* Writes the variances that the load path asks for in state s, with their Jacobians. */
static void write_scatter(const Model *model, const Solution *solution, int s, System *trial,
                          ScatterWork *work, double *scratch_row, Constraints *constraints) {
    const Layout *layout = model->layout;
    size_t P = layout->variables, O = model->load_path->outputs, wanted = 0;
    const int *needs_scatter = model->load_path->needs_scatter + s * O;
    for (size_t o = 0; o < O; o++) {
        if (!needs_scatter[o]) continue;
        constraints->result->variance[s * O + o] = 0, wanted++;
        memset(constraints->result->variance_jacobian + (s * O + o) * P, 0, sizeof(double) * P);
    }
    for (int set = 0; set < layout->support_sets && wanted; set++) {
        copy_links(model, solution, trial);
        number_rows(layout, set, trial);
        factor_system(model, &solution->state, &solution->loading, 1, trial);
        for (size_t o = 0; o < O; o++)
            if (needs_scatter[o])
                add_variance(model, solution, s, o, set, trial, work, scratch_row, constraints);
    }
}
