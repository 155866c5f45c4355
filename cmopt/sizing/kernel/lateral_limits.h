/* What the job limits out of the plane: each point's sag along z, and the factor against lateral buckling.
   out_of_plane.h has the model. The sag is differentiated as the sway is in sway.h. */

/* Adds a force along z on point p to the forces on its joint. */
static void add_force_along_z(const Model *model, const Solution *solution, int p, double force,
                              double *joints) {
    Vector across = normal(arm_of(model->load_path, p, solution->state.joints));
    double *own = joints + 3 * model->load_path->point_joint[p];
    own[0] += force, own[1] -= force * across.x, own[2] -= force * across.y;
}

/* Adds the term `scale` times the rise of point p in a fixed field, which changes as its arm turns. */
static void add_arm_term(const Model *model, const Solution *solution, int p, const Lateral *field,
                         double scale, Sensitivity *sensitivity) {
    int joint = model->load_path->point_joint[p];
    sensitivity->joints[3 * joint + 2] += scale * dot(vector_at(field->joints + 3 * joint + 1),
                                                      arm_of(model->load_path, p, solution->state.joints));
}

/* Writes the sag along z in state s of each point that needs it, with its Jacobian. */
static void write_sag(const Model *model, const Solution *solution, int s, LateralWork *work,
                      Constraints *constraints) {
    const LoadPath *load_path = model->load_path;
    const double *load = load_path->load_along_z + s * load_path->points,
                 gravity = load_path->gravity_along_z[s];
    Sensitivity *sensitivity = &constraints->sensitivity;
    int count = 3 * model->layout->joints, is_solved = 0;
    if (gravity == 0 && inner_product(load, load, load_path->points) == 0) return;
    for (int p = 0; p < load_path->points; p++) {
        if (!load_path->needs_z[p]) continue;
        if (!is_solved++) {
            factor_lateral(model, solution, 0, 1, work);
            clear_lateral(model, &work->sag);
            add_weight(model->layout, model->members, 0, gravity, work->sag.joints);
            for (int q = 0; q < load_path->points; q++)
                add_force_along_z(model, solution, q, load[q], work->sag.joints);
            solve_lateral(model, work, &work->sag);
        }
        size_t index = s * load_path->points + p;
        clear_lateral(model, &work->adjoint);
        add_force_along_z(model, solution, p, 1, work->adjoint.joints);
        constraints->result->along_z[index] = inner_product(work->adjoint.joints, work->sag.joints, count);
        if (!constraints->with_derivatives) continue;

        solve_lateral(model, work, &work->adjoint);
        clear_sensitivity(model, sensitivity);
        add_arm_term(model, solution, p, &work->sag, 1, sensitivity);
        add_weight_term(model, 0, gravity, work->adjoint.joints, sensitivity);
        for (int q = 0; q < load_path->points; q++)
            add_arm_term(model, solution, q, &work->adjoint, load[q], sensitivity);
        double ratio = sqrt(inner_product(work->sag.joints, work->sag.joints, count) /
                            inner_product(work->adjoint.joints, work->adjoint.joints, count));
        for (int sign = -1; sign <= 1 && ratio > 0 && isfinite(ratio); sign += 2) {
            add_lateral(model, &work->field, &work->sag, sign * ratio, &work->adjoint);
            add_lateral_energy_term(model, solution, work, &work->field, 1, -sign / (4 * ratio), sensitivity);
        }
        write_gradient(model, solution, sensitivity,
                       constraints->result->along_z_jacobian + index * model->layout->variables);
    }
}

static int factor_out_of_plane(const Model *model, const Solution *solution, void *work, int support_set,
                               double load_factor) {
    return factor_lateral(model, solution, support_set, load_factor, work);
}

/* One step of inverse iteration. The mode is `field` of the work, and its geometric forces are `adjoint`. */
static double iterate_out_of_plane(const Model *model, const Solution *solution, void *lateral, double shift,
                                   int is_first, double *geometric) {
    const LateralWork *work = lateral;
    const Lateral *mode = &work->field, *forces = &work->adjoint;
    if (is_first) {
        for (int i = 0; i < 3 * model->layout->joints; i++) mode->joints[i] = irregular(i);
        for (int i = 0; i < model->layout->members * lateral_unknowns(model->hinges->count); i++)
            mode->members[i] = irregular(i);
        geometric_forces(model, solution, mode, forces);
    }
    double size = sqrt(lateral_work(model, forces, forces));
    clear_lateral(model, mode);
    add_lateral(model, mode, mode, 1 / size, forces);
    solve_lateral(model, work, mode);
    double shifted_energy = lateral_work(model, mode, forces) / size;
    *geometric = geometric_forces(model, solution, mode, forces);
    return shift - shifted_energy / *geometric;
}

static void add_out_of_plane_mode_term(const Model *model, const Solution *solution, void *lateral,
                                       double load_factor, double scale, Sensitivity *sensitivity) {
    const LateralWork *work = lateral;
    add_lateral_energy_term(model, solution, work, &work->field, load_factor, scale, sensitivity);
}

/* Returns the lowest factor, or infinity if none is in the active range. */
static double constrain_lateral_buckling(const Model *model, const Solution *solution, LateralWork *work,
                                         Constraints *constraints) {
    Buckling kind = {ROW_OUT_OF_PLANE,
                     model->load_path->min_out_of_plane_factor,
                     work,
                     factor_out_of_plane,
                     iterate_out_of_plane,
                     add_out_of_plane_mode_term};
    return constrain_lowest_modes(model, solution, &kind, constraints);
}
