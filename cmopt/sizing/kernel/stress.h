/* The stress in the outer fibre at each hinge, and the constraints on yield and fatigue.

   Hinges are numbered j = 0 to H − 1, and hinge j lies between links j and j + 1 of its member. Each
   constraint's violation is value / limit − 1. */

/* The flexible link next to hinge j, whose direction defines the axial force there. */
static inline int link_beside(int j, int H) { return j < H - 1 ? j + 1 : j; }

/* The stress concentration factor is 1 + this times the width. Only a member's end hinges lie in fillets. */
static inline double notch_per_width(const Model *model, int j) {
    return j == 0 || j == model->hinges->count - 1
               ? model->parameters->notch_factor / model->parameters->fillet_radius
               : 0;
}

/* Bending stress plus axial stress, both as magnitudes, times the stress concentration factor. */
static double fibre_stress(const Model *model, const Solution *solution, int m, int j) {
    const Member *member = &model->members[m];
    const Chain *chain = &solution->state.chains[m];
    Vector r = solution->system.factors[m].link[link_beside(j, model->hinges->count)];
    double width = member->width[j + 1].v,
           moment = member->spring[j].v * (chain->rotation[j + 1] - chain->rotation[j]);
    double axial_force = dot(chain->force, r) / sqrt(dot(r, r));
    return (6 * fabs(moment) / width + fabs(axial_force)) * (1 + notch_per_width(model, j) * width) /
           (member->thickness * width);
}

/* Adds the term `scale` times `fibre_stress` to a sensitivity. */
static void add_stress_term(const Model *model, const Solution *solution, int m, int j, double scale,
                            Sensitivity *sensitivity) {
    const Member *member = &model->members[m];
    const Chain *chain = &solution->state.chains[m];
    const Factor *factor = &solution->system.factors[m];
    int i = link_beside(j, model->hinges->count);
    Vector r = factor->link[i];
    Dual width = member->width[j + 1], link = length(member->dx[i], member->dy[i]),
         along = {dot(chain->force, r), {0}};
    Partials across;
    link_derivatives(member, factor, i, chain->force, &along.d, &across);
    double bend = chain->rotation[j + 1] - chain->rotation[j], axial_sign = copysign(1, along.v);
    Dual common = times(scale / member->thickness, plus(notch_per_width(model, j), inverse(width)));
    Dual bending = times(6, divide(member->spring[j], width));
    sensitivity->direct[m] +=
        mul(common, add(times(fabs(bend), bending), times(axial_sign, divide(along, link)))).d;
    double by_bend = common.v * bending.v * copysign(1, bend), by_along = common.v * axial_sign / link.v;
    add_rotation_term(model, solution, m, j + 1, by_bend, sensitivity);
    add_rotation_term(model, solution, m, j, -by_bend, sensitivity);
    add_rotation_term(model, solution, m, i, by_along * dot(chain->force, normal(r)), sensitivity);
    add_force_term(model, solution, m, (Vector){by_along * r.x, by_along * r.y}, sensitivity);
}

/* Goodman's criterion at one hinge. For each sense of bending, `worst` is the highest stress, `state` is
   where it occurs (-1 if nowhere), and `scale` is its correction factor. A fibre is taken to cycle between
   the higher of the two in tension and the lower in compression. */
static void constrain_fatigue(const Model *model, const Solution *solutions, int m, int j,
                              const double worst[2], const double scale[2], const int state[2],
                              double *scratch_row, Constraints *constraints) {
    const LoadPath *load_path = model->load_path;
    int high = worst[1] > worst[0];
    double weight[2];
    weight[high] = (load_path->per_amplitude + load_path->per_mean) / 2;
    weight[!high] = (load_path->per_amplitude - load_path->per_mean) / 2;
    double share = weight[0] * worst[0] + weight[1] * worst[1],
           violation = share / load_path->allowed_fatigue - 1;
    constraints->result->fatigue = larger(constraints->result->fatigue, share);
    if (state[high] < 0 || violation < -load_path->active_range ||
        !begin_row(model, constraints, ROW_FATIGUE, violation))
        return;
    add_stress_term(model, &solutions[state[high]], m, j,
                    scale[high] * weight[high] / load_path->allowed_fatigue, &constraints->sensitivity);
    double *row = end_row(model, constraints, &solutions[state[high]]);
    if (state[!high] < 0) return;
    clear_sensitivity(model, &constraints->sensitivity);
    add_stress_term(model, &solutions[state[!high]], m, j,
                    scale[!high] * weight[!high] / load_path->allowed_fatigue, &constraints->sensitivity);
    write_gradient(model, &solutions[state[!high]], &constraints->sensitivity, scratch_row);
    for (int p = 0; p < model->layout->variables; p++) row[p] += scratch_row[p];
}

/* Writes all stresses. Each hinge is constrained in its worst state for each sense of bending, and in
   fatigue. */
static void constrain_stress(const Model *model, const Solution *solutions, double *scratch_row,
                             Constraints *constraints) {
    const LoadPath *load_path = model->load_path;
    int H = model->hinges->count, M = model->layout->members;
    for (int m = 0; m < M; m++)
        for (int j = 0; j < H; j++) {
            double worst[2] = {0, 0}, scale[2] = {1, 1};
            int state[2] = {-1, -1};
            constraints->result->stress[m * H + j] = 0;
            for (int s = !load_path->is_strained_at_rest; s < load_path->states; s++) {
                int index = (s * M + m) * H + j;
                const double *rotation = solutions[s].state.chains[m].rotation;
                double stress = constraints->result->stress[index] = fibre_stress(model, &solutions[s], m, j);
                double factor = load_path->stress_scale ? load_path->stress_scale[index] : 1;
                if (load_path->stress_scale) stress = factor * stress + load_path->stress_shift[index];
                int sense = rotation[j + 1] > rotation[j];
                if (stress > worst[sense]) worst[sense] = stress, state[sense] = s, scale[sense] = factor;
            }
            if (load_path->per_amplitude)
                constrain_fatigue(model, solutions, m, j, worst, scale, state, scratch_row, constraints);
            for (int sense = 0; sense < 2; sense++) {
                double violation = worst[sense] / load_path->allowed_stress - 1;
                if (state[sense] < 0 || violation < -load_path->active_range ||
                    !begin_row(model, constraints, ROW_STRESS, violation))
                    continue;
                add_stress_term(model, &solutions[state[sense]], m, j,
                                scale[sense] / load_path->allowed_stress, &constraints->sensitivity);
                end_row(model, constraints, &solutions[state[sense]]);
            }
        }
}
