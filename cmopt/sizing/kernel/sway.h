/* The sway of a half model: its linear response, about each state, to loads that are antisymmetric about a
   line of symmetry. Gravity across that line is such a load. One half of the whole part moves by the state
   plus the sway, and the other by the state less the sway.

   With K v = f for the sway v, and K λ = c for an output cᵀv, the output changes with the design by
   dcᵀv + λᵀdf − λᵀ dK v. The last term is a difference of two energies, at λ + v and at λ − v. */

typedef struct {
    State sway, adjoint;
    Loading loading;
} SwayWork;

/* Solves the factorised system for the forces in `model->step.joints`, and copies the solution to `to`. */
static void solve_linear(const Model *model, System *system, const State *to) {
    for (int m = 0; m < model->layout->members; m++) memset(&system->factors[m].residual, 0, sizeof(Chain));
    solve_system(model, system, &model->step);
    combine(model, to, &model->step, 0, &model->step, &model->step);
}

/* Solves the factorised system for a unit force on output o. */
static void solve_adjoint(const Model *model, const Solution *solution, int o, System *system,
                          const State *adjoint) {
    memset(model->step.joints, 0, sizeof(double) * 3 * model->layout->joints);
    add_output_force(output_of(model->load_path, o, solution->state.joints), 1, model->step.joints);
    solve_linear(model, system, adjoint);
}

/* Adds the terms dcᵀv − λᵀ dK v of output o, for a linear response v and the output's adjoint λ. */
static void add_linear_output_terms(const Model *model, const Solution *solution, int o,
                                    const State *response, const State *adjoint, Sensitivity *sensitivity) {
    int count = 3 * model->layout->joints;
    Output own = output_of(model->load_path, o, solution->state.joints);
    sensitivity->joints[3 * own.joint + 2] += own.curvature * response->joints[3 * own.joint + 2];
    /* Both fields are brought to one size, or the smaller would be lost in the difference. */
    double ratio = sqrt(inner_product(response->joints, response->joints, count) /
                        inner_product(adjoint->joints, adjoint->joints, count));
    for (int sign = -1; sign <= 1 && ratio > 0 && isfinite(ratio); sign += 2) {
        combine(model, &model->step, response, sign * ratio, adjoint, &model->unstrained);
        add_mode_energy_term(model, solution, 1, -sign / (4 * ratio), sensitivity);
    }
}

/* The antisymmetric force on output o. Its friction goes with the springs' forces in the state itself. */
static double sway_force_on(const Model *model, const Solution *solution, const Loading *loading, int o) {
    const LoadPath *load_path = model->load_path;
    double force = loading->load[o];
    for (int c = 0; c < load_path->springs; c++) {
        if (load_path->spring_output[c] == o) force += loading->stiffness[c] * loading->imposed[c];
        if (load_path->rubs_along[c] == o) force += loading->friction[c] * solution->state.springs[c];
    }
    return force;
}

/* Writes the derivatives of the sway of output o to `row`. `trial` is factorised, and `work` has the sway. */
static void differentiate_sway(const Model *model, const Solution *solution, int o, System *trial,
                               const SwayWork *work, Sensitivity *sensitivity, double *row) {
    const LoadPath *load_path = model->load_path;
    const double *adjoint = work->adjoint.joints;
    solve_adjoint(model, solution, o, trial, &work->adjoint);
    clear_sensitivity(model, sensitivity);
    for (int axis = 0; axis < 2; axis++)
        add_weight_term(model, axis, component(work->loading.gravity, axis), adjoint, sensitivity);
    for (int other = 0; other < load_path->outputs; other++) {
        Output output = output_of(load_path, other, solution->state.joints);
        sensitivity->joints[3 * output.joint + 2] += sway_force_on(model, solution, &work->loading, other) *
                                                     output.curvature * adjoint[3 * output.joint + 2];
        for (int c = 0; c < load_path->springs; c++)
            if (load_path->rubs_along[c] == other)
                add_spring_term(model, solution, c, work->loading.friction[c] * change_of(output, adjoint),
                                sensitivity);
    }
    add_linear_output_terms(model, solution, o, &work->sway, &work->adjoint, sensitivity);
    write_gradient(model, solution, sensitivity, row);
}

/* Adds the sway of state s about one line of symmetry to the result, with its Jacobians. */
static void add_sway(const Model *model, const Solution *solution, int s, int line, System *trial,
                     SwayWork *work, double *scratch_row, Constraints *constraints) {
    const LoadPath *load_path = model->load_path;
    Result *result = constraints->result;
    size_t P = model->layout->variables, O = load_path->outputs, C = load_path->springs;
    double *forces = model->step.joints;
    blend_loading(load_path, &load_path->sway[line], -1, s, 1, NULL, &work->loading);
    memset(forces, 0, sizeof(double) * 3 * model->layout->joints);
    for (size_t o = 0; o < O; o++)
        add_output_force(output_of(load_path, o, solution->state.joints),
                         sway_force_on(model, solution, &work->loading, o), forces);
    for (int axis = 0; axis < 2; axis++)
        add_weight(model->layout, model->members, axis, component(work->loading.gravity, axis), forces);
    if (inner_product(forces, forces, 3 * model->layout->joints) == 0) return;

    copy_links(model, solution, trial);
    number_rows(model->layout, 1 << line, trial);
    factor_system(model, &solution->state, &solution->loading, 1, trial);
    solve_linear(model, trial, &work->sway);
    for (size_t o = 0; o < O; o++) {
        double sway = change_of(output_of(load_path, o, solution->state.joints), work->sway.joints);
        int differentiate = constraints->with_derivatives && load_path->is_differentiated[o];
        if (differentiate)
            differentiate_sway(model, solution, o, trial, work, &constraints->sensitivity, scratch_row);
        result->sway[s * O + o] += sway;
        for (size_t p = 0; p < P && differentiate; p++)
            result->sway_jacobian[(s * O + o) * P + p] += scratch_row[p];
        for (size_t c = 0; c < C; c++) {
            if (load_path->spring_output[c] != (int)o) continue;
            double stiffness = work->loading.stiffness[c];
            result->sway_force[s * C + c] += stiffness * (work->loading.imposed[c] - sway);
            for (size_t p = 0; p < P && differentiate; p++)
                result->sway_force_jacobian[(s * C + c) * P + p] -= stiffness * scratch_row[p];
        }
    }
}

/* Writes the sway of state s about all lines of symmetry together, if the load path has any. */
static void write_sway(const Model *model, const Solution *solution, int s, System *trial, SwayWork *work,
                       double *scratch_row, Constraints *constraints) {
    const LoadPath *load_path = model->load_path;
    Result *result = constraints->result;
    size_t P = model->layout->variables, O = load_path->outputs, C = load_path->springs;
    if (!load_path->sway[0].load) return;
    memset(result->sway + s * O, 0, sizeof(double) * O);
    memset(result->sway_jacobian + s * O * P, 0, sizeof(double) * O * P);
    memset(result->sway_force + s * C, 0, sizeof(double) * C);
    memset(result->sway_force_jacobian + s * C * P, 0, sizeof(double) * C * P);
    for (int line = 0; line < model->parameters->mirrors; line++)
        add_sway(model, solution, s, line, trial, work, scratch_row, constraints);
}
