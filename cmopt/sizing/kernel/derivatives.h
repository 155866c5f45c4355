/* Exact derivatives of any response with respect to the design variables, by the adjoint method, and the
   list of constraints that receives them.

   Each chain is differentiated once with its joints fixed. A response then costs one adjoint solve on the
   joints: call `clear_sensitivity`, add the response's terms, and call `write_gradient`. */

/* The derivatives of a chain's link rotations, of its force, and of the forces on its joints, with respect
   to the member's dimensions while its joints are fixed. */
typedef struct {
    Partials rotation[MAX_STATIONS], force[2], outer[4];
} ChainDerivatives;

/* A converged state, with its factorised tangent matrix and the derivatives of each chain. */
typedef struct {
    State state;
    Loading loading;
    System system;
    ChainDerivatives *derivatives;
} Solution;

/* The partial derivatives of one response, while its terms are being added. */
typedef struct {
    Partials *direct; /* members: with respect to each member's dimensions */
    double *joints;   /* joints x 3: with respect to the joints' displacements */
} Sensitivity;

/* The derivatives of v·r (`along`) and v·r⊥ (`across`), where r is link i at a fixed rotation. */
static inline void link_derivatives(const Member *member, const Factor *factor, int i, Vector v,
                                    Partials *along, Partials *across) {
    Vector back = {dot(v, factor->cos_sin[i]), dot(v, normal(factor->cos_sin[i]))};
    *along = member->dx[i].d * back.x + member->dy[i].d * back.y;
    *across = member->dx[i].d * back.y - member->dy[i].d * back.x;
}

static void differentiate_chain(const Member *member, const Chain *chain, const Factor *factor, int H,
                                ChainDerivatives *derivatives) {
    Vector F = chain->force;
    Partials before = {0}, fx = {0}, fy = {0}, *rotation = derivatives->rotation;
    for (int i = 0; i <= H; i++) {
        Vector r = factor->link[i], n = normal(r), e = factor->cos_sin[i];
        Partials rx = member->dx[i].d * e.x - member->dy[i].d * e.y,
                 ry = member->dx[i].d * e.y + member->dy[i].d * e.x;
        double a = dot(F, r), b = dot(F, n), shear = member->shear[i].v * b;
        Partials da = rx * F.x + ry * F.y, db = rx * F.y - ry * F.x,
                 dshear = member->shear[i].d * b + db * member->shear[i].v;
        Partials after =
            i < H ? member->spring[i].d * (chain->rotation[i + 1] - chain->rotation[i]) : (Partials){0};
        rotation[i] = after - before + db - dshear * a - da * shear;
        fx += rx - member->dx[i].d + member->stretch[i].d * F.x + dshear * n.x - ry * shear;
        fy += ry - member->dy[i].d + member->stretch[i].d * F.y + dshear * n.y + rx * shear;
        before = after;
    }
    Partials *outer = derivatives->outer;
    outer[0] = -rotation[0], outer[1] = -rotation[H],
    outer[2] = outer[3] = rotation[0] = rotation[H] = (Partials){0};
    SOLVE_CHAIN(factor, H, rotation, fx, fy);
    OUTER_FORCES(outer, member, factor, H, rotation, fx, fy);
    derivatives->force[0] = fx, derivatives->force[1] = fy;
}

static void clear_sensitivity(const Model *model, Sensitivity *sensitivity) {
    memset(sensitivity->direct, 0, sizeof(Partials) * model->layout->members);
    memset(sensitivity->joints, 0, sizeof(double) * 3 * model->layout->joints);
}

/* Adds the term `derivative` times the rotation of link i of member m. */
static inline void add_rotation_term(const Model *model, const Solution *solution, int m, int i,
                                     double derivative, Sensitivity *sensitivity) {
    sensitivity->direct[m] += solution->derivatives[m].rotation[i] * derivative;
    add_outer_forces(model->layout, m, solution->system.factors[m].rotation[i] * derivative,
                     sensitivity->joints);
}

/* Adds the term `derivative`·F, where F is the force in member m. */
static inline void add_force_term(const Model *model, const Solution *solution, int m, Vector derivative,
                                  Sensitivity *sensitivity) {
    const EndVector *force = solution->system.factors[m].force;
    sensitivity->direct[m] +=
        solution->derivatives[m].force[0] * derivative.x + solution->derivatives[m].force[1] * derivative.y;
    add_outer_forces(model->layout, m, force[0] * derivative.x + force[1] * derivative.y,
                     sensitivity->joints);
}

/* Adds the term `derivative` times output o. */
static inline void add_output_term(const Model *model, const Solution *solution, int o, double derivative,
                                   Sensitivity *sensitivity) {
    add_output_force(output_of(model->load_path, o, solution->state.joints), derivative, sensitivity->joints);
}

/* Adds the term `derivative` times the force of spring c. */
static inline void add_spring_term(const Model *model, const Solution *solution, int c, double derivative,
                                   Sensitivity *sensitivity) {
    add_output_term(model, solution, model->load_path->spring_output[c],
                    -derivative * solution->loading.stiffness[c], sensitivity);
}

/* Adds the term `derivative` times the whole force on output o. */
static void add_output_force_term(const Model *model, const Solution *solution, int o, double derivative,
                                  Sensitivity *sensitivity) {
    for (int c = 0; c < model->load_path->springs; c++)
        add_spring_term(model, solution, c, derivative * share_on(model->load_path, &solution->loading, c, o),
                        sensitivity);
}

/* Adds the work that `scale` times the members' weight does along `axis` of these joint displacements. */
static void add_weight_term(const Model *model, int axis, double scale, const double *joints,
                            Sensitivity *sensitivity) {
    for (int k = 0; k < 2 * model->layout->members && scale; k++)
        sensitivity->direct[k / 2] +=
            model->members[k / 2].mass[k % 2].d * (scale * joints[3 * model->layout->ends[k] + axis]);
}

/* Adds a derivative with respect to `layout->value[value]` to the entry of its design variable in `row`. */
static inline void add_value_derivative(const Layout *layout, int value, double derivative, double *row) {
    if (layout->variable[value] >= 0) row[layout->variable[value]] += derivative * layout->slope[value];
}

/* Writes the response's total derivative with respect to each design variable to `row`. `solution` is NULL
   for a response of the undeformed layout. */
static void write_gradient(const Model *model, const Solution *solution, Sensitivity *sensitivity,
                           double *row) {
    const Layout *layout = model->layout;
    memset(row, 0, sizeof(double) * layout->variables);
    if (solution) solve_joints(model, &solution->system, 1, sensitivity->joints);
    for (int axis = 0; axis < 2 && solution; axis++)
        add_weight_term(model, axis, component(solution->loading.gravity, axis), sensitivity->joints,
                        sensitivity);
    for (int m = 0; m < layout->members; m++) {
        const Member *member = &model->members[m];
        if (solution) {
            EndVector z = outer_unknowns(layout, m, sensitivity->joints);
            const Partials *outer = solution->derivatives[m].outer;
            sensitivity->direct[m] -= outer[0] * z[0] + outer[1] * z[1] + outer[2] * z[2] + outer[3] * z[3];
        }
        for (int end = 0; end < 2; end++) {
            double derivative = sensitivity->direct[m][PARTIAL_RIGID + end];
            if (derivative == 0) continue;
            for (int n = 0; n < member->neighbours[end]; n++)
                sensitivity->direct[member->neighbour[end][n]] +=
                    member->neighbour_derivative[end][n] * derivative;
            add_value_derivative(layout, JOINT_VALUES * layout->ends[2 * m + end] + 2,
                                 derivative * member->foot_derivative[end], row);
        }
    }
    for (int m = 0; m < layout->members; m++) {
        const double *derivative = (const double *)&sensitivity->direct[m];
        for (int k = 0; k < 4; k++)
            add_value_derivative(layout, JOINT_VALUES * layout->ends[2 * m + k / 2] + k % 2, derivative[k],
                                 row);
        for (int k = 0; k < MEMBER_VALUES; k++)
            add_value_derivative(layout, JOINT_VALUES * layout->joints + MEMBER_VALUES * m + k,
                                 derivative[PARTIAL_BOW + k], row);
    }
}

/* Collects the active constraints in `result`. `status` stays SOLVED until something fails. */
typedef struct {
    Result *result;
    Sensitivity sensitivity;
    int with_derivatives, status;
} Constraints;

/* Adds a constraint. Returns whether the caller must add its terms to the sensitivity and call `end_row`. */
static int begin_row(const Model *model, Constraints *constraints, int kind, double violation) {
    Result *result = constraints->result;
    if (result->rows == result->max_rows) return constraints->status = TOO_MANY_ROWS, 0;
    result->kind[result->rows] = kind;
    result->violation[result->rows++] = violation;
    if (constraints->with_derivatives) clear_sensitivity(model, &constraints->sensitivity);
    return constraints->with_derivatives;
}

/* Writes the last constraint's row of the Jacobian, and returns that row. */
static double *end_row(const Model *model, Constraints *constraints, const Solution *solution) {
    double *row = constraints->result->violation_jacobian +
                  (size_t)(constraints->result->rows - 1) * model->layout->variables;
    write_gradient(model, solution, &constraints->sensitivity, row);
    return row;
}
