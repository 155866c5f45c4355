/* Linear buckling in the plane: the factor λ on all members' forces at which an equilibrium becomes unstable,
   with the actuators and workpieces holding their points. lowest_modes.h says how the modes are found. */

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
    const LoadPath *load_path = model->load_path;
    for (int c = 0; c < load_path->springs; c++) {
        Output output = output_of(load_path, load_path->spring_output[c], solution->state.joints);
        *elastic += solution->loading.stiffness[c] * pow(change_of(output, model->step.joints), 2);
    }
    for (int o = 0; o < load_path->outputs; o++) {
        Output output = output_of(load_path, o, solution->state.joints);
        *geometric -= force_on(load_path, &solution->loading, solution->state.springs, o) * output.curvature *
                      pow(model->step.joints[3 * output.joint + 2], 2);
    }
}

static int factor_in_plane(const Model *model, const Solution *solution, void *work, int support_set,
                           double load_factor) {
    number_rows(model->layout, support_set, work);
    return factor_system(model, &solution->state, &solution->loading, load_factor, work);
}

/* One step of inverse iteration on the mode in `model->step`. `work` is the factorised system. */
static double iterate_in_plane(const Model *model, const Solution *solution, void *work, double shift,
                               int is_first, double *geometric) {
    (void)shift;
    const LoadPath *load_path = model->load_path;
    const State *mode = &model->step;
    System *trial = work;
    int H = model->hinges->count;
    /* Dividing by the last energy keeps the mode's size within the range of a double. */
    double scale = is_first ? 1 : 1 / sqrt(fabs(*geometric)), elastic;
    for (int m = 0; m < model->layout->members; m++) {
        Factor *factor = &trial->factors[m];
        factor->residual.force = (Vector){0, 0};
        for (int i = 0; i <= H; i++) {
            double rotation = is_first ? irregular(m * (H + 1) + i) : scale * mode->chains[m].rotation[i];
            factor->residual.rotation[i] = dot(solution->state.chains[m].force, factor->link[i]) * rotation;
        }
    }
    memset(model->work, 0, sizeof(double) * 3 * model->layout->joints);
    for (int o = 0; o < load_path->outputs && !is_first; o++) {
        Output output = output_of(load_path, o, solution->state.joints);
        model->work[3 * output.joint + 2] -=
            force_on(load_path, &solution->loading, solution->state.springs, o) * output.curvature * scale *
            mode->joints[3 * output.joint + 2];
    }
    memcpy(mode->joints, model->work, sizeof(double) * 3 * model->layout->joints);
    solve_system(model, trial, mode);
    mode_energy(model, solution, &elastic, geometric);
    return -elastic / *geometric;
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
    /* The springs and the loads on a carried point act through its arm, which turns with the state. */
    const LoadPath *load_path = model->load_path;
    for (int o = 0; o < load_path->outputs; o++) {
        Output output = output_of(load_path, o, solution->state.joints);
        if (load_path->output_axis[o] == 2 || (output.curvature == 0 && output.slope[2] == 0)) continue;
        double turn = model->step.joints[3 * output.joint + 2], squared = scale * load_factor * turn * turn;
        double *by_rotation = sensitivity->joints + 3 * output.joint + 2;
        *by_rotation +=
            squared * force_on(load_path, &solution->loading, solution->state.springs, o) * output.slope[2];
        add_output_force_term(model, solution, o, -squared * output.curvature, sensitivity);
        for (int c = 0; c < load_path->springs; c++)
            if (load_path->spring_output[c] == o)
                *by_rotation += 2 * scale * solution->loading.stiffness[c] *
                                change_of(output, model->step.joints) * output.curvature * turn;
    }
}

/* Gives a system the rotated links of a solved state, so that it can be factorised about that state. */
static void copy_links(const Model *model, const Solution *solution, System *trial) {
    for (int m = 0; m < model->layout->members; m++)
        memcpy(trial->factors[m].link, solution->system.factors[m].link,
               sizeof(Vector) * (model->hinges->count + 1));
}

static void add_in_plane_mode_term(const Model *model, const Solution *solution, void *work,
                                   double load_factor, double scale, Sensitivity *sensitivity) {
    (void)work;
    add_mode_energy_term(model, solution, load_factor, scale, sensitivity);
}

/* Returns the lowest factor, or infinity if none is in the active range. `trial` is working memory. */
static double constrain_buckling(const Model *model, const Solution *solution, System *trial,
                                 Constraints *constraints) {
    Buckling kind = {ROW_BUCKLING,
                     model->load_path->min_buckling_factor,
                     trial,
                     factor_in_plane,
                     iterate_in_plane,
                     add_in_plane_mode_term};
    copy_links(model, solution, trial);
    return constrain_lowest_modes(model, solution, &kind, constraints);
}
