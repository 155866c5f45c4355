/* Linear buckling about an equilibrium: the factor λ on all members' forces at which the state becomes
   unstable, with the drives held.

   Bisection on the number of negative pivots (a Sturm sequence) brackets each factor. Inverse iteration
   then gives its mode, and the mode's Rayleigh quotient gives the factor. */

enum { MAX_MODES = 3, BISECTIONS = 7, INVERSE_ITERATIONS = 3 };

/* Twice the energy of the mode in `model->step` is elastic + λ geometric, which is 0 at its buckling
   factor. */
static void mode_energy(const Model *model, const Solution *solution, double *elastic, double *geometric) {
    int H = model->hinges->count;
    *elastic = *geometric = 0;
    for (int m = 0; m < model->layout->members; m++) {
        const Member *member = &model->members[m];
        const Chain *mode = &model->step.chains[m];
        for (int i = 0; i <= H; i++) {
            Vector r = solution->system.factors[m].link[i];
            double across = dot(mode->force, normal(r)),
                   bend = i < H ? mode->rotation[i + 1] - mode->rotation[i] : 0;
            *elastic += (i < H ? member->spring[i].v * bend * bend : 0) +
                        member->stretch[i].v * dot(mode->force, mode->force) +
                        member->shear[i].v * across * across;
            *geometric += dot(solution->state.chains[m].force, r) * mode->rotation[i] * mode->rotation[i];
        }
    }
    for (int d = 0; d < model->load_path->drives; d++) {
        double deflection = model->step.joints[model->load_path->output[model->load_path->drive[d]]];
        *elastic += model->load_path->drive_stiffness * deflection * deflection;
    }
}

/* Writes to `model->step` the mode whose buckling factor is nearest to that at which `trial` is
   factorised. The first guess is irregular, so that it is orthogonal to no mode. */
static void find_mode(const Model *model, const Solution *solution, System *trial) {
    const State *mode = &model->step;
    int H = model->hinges->count;
    for (int iteration = 0; iteration < INVERSE_ITERATIONS; iteration++) {
        for (int m = 0; m < model->layout->members; m++) {
            Factor *factor = &trial->factors[m];
            factor->residual.force = (Vector){0, 0};
            for (int i = 0; i <= H; i++) {
                double rotation =
                    iteration ? mode->chains[m].rotation[i] : (i * 7 + m * 5) % 11 - 4.0 + 0.3 * i;
                factor->residual.rotation[i] =
                    dot(solution->state.chains[m].force, factor->link[i]) * rotation;
            }
        }
        memset(mode->joints, 0, sizeof(double) * 3 * model->layout->joints);
        solve_system(model, trial, mode);
    }
}

/* Adds the term `scale` times (elastic + load_factor geometric) to a sensitivity, at a fixed mode. */
static void add_mode_energy_term(const Model *model, const Solution *solution, double load_factor,
                                 double scale, Sensitivity *sensitivity) {
    int H = model->hinges->count;
    for (int m = 0; m < model->layout->members; m++) {
        const Member *member = &model->members[m];
        const Factor *factor = &solution->system.factors[m];
        const Chain *mode = &model->step.chains[m];
        Vector F = solution->state.chains[m].force, P = mode->force, by_force = {0, 0};
        Partials direct = {0}, da, db, dalong, dacross;
        for (int i = 0; i <= H; i++) {
            Vector r = factor->link[i];
            double rotation = mode->rotation[i], squared = load_factor * rotation * rotation,
                   across = dot(P, normal(r));
            double slip = 2 * (rotation + member->shear[i].v * across),
                   bend = i < H ? mode->rotation[i + 1] - rotation : 0;
            link_derivatives(member, factor, i, F, &da, &db);
            link_derivatives(member, factor, i, P, &dalong, &dacross);
            direct += da * squared - dacross * slip - member->stretch[i].d * dot(P, P) -
                      member->shear[i].d * (across * across);
            if (i < H) direct += member->spring[i].d * (bend * bend);
            add_rotation_term(model, solution, m, i, scale * (squared * dot(F, normal(r)) + slip * dot(P, r)),
                              sensitivity);
            by_force.x += scale * squared * r.x, by_force.y += scale * squared * r.y;
        }
        sensitivity->direct[m] += direct * scale;
        add_force_term(model, solution, m, by_force, sensitivity);
    }
}

/* Constrains the lowest modes in the active range, under each set of supports, with the violation
   log(required / factor). Returns the lowest factor, or infinity if there is none in that range. */
static double constrain_buckling(const Model *model, const Solution *solution, System *trial,
                                 Constraints *constraints) {
    double required = model->load_path->min_buckling_factor,
           highest = required * exp(model->load_path->active_range), lowest = INFINITY;
    for (int m = 0; m < model->layout->members; m++)
        memcpy(trial->factors[m].link, solution->system.factors[m].link,
               sizeof(Vector) * (model->hinges->count + 1));
    for (int support_set = 0; support_set < model->layout->support_sets; support_set++) {
        number_rows(model->layout, support_set, trial);
        int modes = factor_system(model, &solution->state, highest, trial);
        double low = 0;
        for (int k = 0; k < modes && k < MAX_MODES; k++) {
            double high = highest, middle = 0, elastic, geometric;
            for (int step = 0; step < BISECTIONS; step++) {
                middle = (low + high) / 2;
                if (factor_system(model, &solution->state, middle, trial) > k) high = middle;
                else low = middle;
            }
            find_mode(model, solution, trial);
            mode_energy(model, solution, &elastic, &geometric);
            double factor = -elastic / geometric;
            /* The inverse iteration may have converged to a neighbouring mode. */
            if (!(factor > 0 && factor < 2 * high)) factor = high;
            if (factor < lowest) lowest = factor;
            if (!begin_row(model, constraints, ROW_BUCKLING, log(required / factor))) continue;
            add_mode_energy_term(model, solution, factor, 1 / (factor * geometric),
                                 &constraints->sensitivity);
            end_row(model, constraints, solution);
        }
    }
    return lowest;
}
