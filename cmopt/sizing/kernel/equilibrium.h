/* The equilibrium of a beam layout under large deflections, by Newton's method.

   Each member is a chain of links 0 to H, with a bending spring k at each of the H hinges between them
   (see members.h). Its unknowns are the rotations φ of its links and the one force F that runs through it.
   With r the rotated link, a = F·r and b = F·r⊥, equilibrium makes this mixed energy stationary:

       Σ k (Δφ)²/2 + F·(second joint − first joint) − Σ (a + stretch F²/2 + shear b²/2).

   A chain's outer unknowns are the rotations of its two joints and their relative displacement. Its inner
   unknowns are F and the rotations of links 1 to H − 1. Their matrix is tridiagonal in φ, so static
   condensation removes them in a few dozen operations. Because F is an unknown of its own, a long Newton
   step does not produce large spurious axial forces. */

enum { MAX_NEWTON_STEPS = 12, SUBSTEPS = 4, MAX_CONTACTS = 2 };
/* In radians. A Newton step that rotates a link further may land on another branch of the load path. */
static const double MAX_ROTATION_STEP = 0.8;

/* The unknowns of one member: the rotation of each link, and the force that runs through the member. */
typedef struct {
    double rotation[MAX_STATIONS];
    Vector force;
} Chain;

/* The factorised tangent matrix of one chain. */
typedef struct {
    /* For each link: its rotated vector, the cosine and sine of its rotation, the matrix entries that
       couple that rotation to F, and those entries multiplied by the inverse of the tridiagonal block. */
    Vector link[MAX_STATIONS], cos_sin[MAX_STATIONS], coupling[MAX_STATIONS], through[MAX_STATIONS];
    /* L D Lᵀ of the tridiagonal block, as 1 / D and the subdiagonal of L. `compliance` holds xx, xy and yy
       of the inverse of the Schur complement for F. */
    double pivot[MAX_STATIONS], lower[MAX_STATIONS], compliance[3];
    EndVector rotation[MAX_STATIONS], force[2]; /* their derivatives with respect to the outer unknowns */
    Chain residual;
} Factor;

/* The unknowns of the whole layout. */
typedef struct {
    double *joints; /* joints x 3: the displacements in x and y, and the rotation */
    Chain *chains;
    /* springs: their forces. As unknowns of their own, they stay moderate while a stiff spring is still
       stretched by the error of a Newton step. */
    double *springs;
} State;

/* The condensed stiffness matrix of the joints' free degrees of freedom, and each chain's factor. */
typedef struct {
    int size, *row; /* the matrix row of each degree of freedom, or -1 if it is fixed */
    double *matrix;
    Factor *factors;
    /* Friction makes the tangent unsymmetric. By the Sherman–Morrison formula, each contact that rubs takes
       an outer product of two vectors (joints x 3) off the inverse of the symmetric part. */
    int rubbing;
    double *left[MAX_CONTACTS], *right[MAX_CONTACTS];
} System;

/* The inputs of one analysis, with the members that are built from them. */
typedef struct {
    const Parameters *parameters;
    const Hinges *hinges;
    const Layout *layout;
    const LoadPath *load_path;
    Member *members;
    State step; /* the last Newton step or buckling mode */
    State unstrained;
    double *work; /* joints x 3, for `solve_joints` */
} Model;

/* Solves a chain's inner equations in place. It is a macro so that the right-hand side (rotation, fx, fy)
   may consist of numbers or of SIMD vectors. */
#define SOLVE_CHAIN(factor, H, rotation, fx, fy)                                                             \
    do {                                                                                                     \
        for (int i = 2; i < H; i++) rotation[i] -= rotation[i - 1] * (factor)->lower[i];                     \
        rotation[H - 1] *= (factor)->pivot[H - 1];                                                           \
        for (int i = H - 2; i > 0; i--)                                                                      \
            rotation[i] = rotation[i] * (factor)->pivot[i] - rotation[i + 1] * (factor)->lower[i + 1];       \
        for (int i = 1; i < H; i++)                                                                          \
            fx -= rotation[i] * (factor)->coupling[i].x, fy -= rotation[i] * (factor)->coupling[i].y;        \
        __typeof__(fx) first = fx * (factor)->compliance[0] + fy * (factor)->compliance[1];                  \
        fy = fx * (factor)->compliance[1] + fy * (factor)->compliance[2], fx = first;                        \
        for (int i = 1; i < H; i++)                                                                          \
            rotation[i] -= fx * (factor)->through[i].x + fy * (factor)->through[i].y;                        \
    } while (0)

/* Adds to `outer` the end moments and the force that these values of the inner unknowns cause. */
#define OUTER_FORCES(outer, member, factor, H, rotation, fx, fy)                                             \
    do {                                                                                                     \
        outer[0] += fx * (factor)->coupling[0].x + fy * (factor)->coupling[0].y -                            \
                    rotation[1] * (member)->spring[0].v;                                                     \
        outer[1] += fx * (factor)->coupling[H].x + fy * (factor)->coupling[H].y -                            \
                    rotation[H - 1] * (member)->spring[H - 1].v;                                             \
        outer[2] += fx, outer[3] += fy;                                                                      \
    } while (0)

/* The outer unknowns of member m, taken from the displacements of all joints. */
static EndVector outer_unknowns(const Layout *layout, int m, const double *joints) {
    const double *a = joints + 3 * layout->ends[2 * m], *b = joints + 3 * layout->ends[2 * m + 1];
    return (EndVector){a[2], b[2], b[0] - a[0], b[1] - a[1]};
}

/* Adds the end moments and the force of member m to its joints. This is the transpose of `outer_unknowns`. */
static void add_outer_forces(const Layout *layout, int m, EndVector outer, double *joints) {
    double *a = joints + 3 * layout->ends[2 * m], *b = joints + 3 * layout->ends[2 * m + 1];
    a[2] += outer[0], b[2] += outer[1], a[0] -= outer[2], b[0] += outer[2], a[1] -= outer[3],
        b[1] += outer[3];
}

static inline double sum_of(EndVector v) { return v[0] + v[1] + v[2] + v[3]; }

/* Sets the rotated links in `factor`. */
static void rotate_links(const Member *member, const Chain *chain, int H, Factor *factor) {
    for (int i = 0; i <= H; i++) {
        double c = cos(chain->rotation[i]), s = sin(chain->rotation[i]), x = member->dx[i].v,
               y = member->dy[i].v;
        factor->cos_sin[i] = (Vector){c, s};
        factor->link[i] = (Vector){c * x - s * y, s * x + c * y};
    }
}

/* Sets the residual in `factor`: the unbalanced moment on each link, and the gap between the chain's end
   and its second joint. The links must be rotated already. */
static void chain_residual(const Member *member, const Chain *chain, EndVector outer, int H, Factor *factor) {
    Vector F = chain->force, gap = {outer[2], outer[3]};
    double before = 0;
    for (int i = 0; i <= H; i++) {
        Vector r = factor->link[i], n = normal(r);
        double a = dot(F, r), b = dot(F, n), shear = member->shear[i].v * b;
        double after = i < H ? member->spring[i].v * (chain->rotation[i + 1] - chain->rotation[i]) : 0;
        factor->residual.rotation[i] = before - after - b + shear * a;
        gap.x += member->dx[i].v - r.x - member->stretch[i].v * F.x - shear * n.x;
        gap.y += member->dy[i].v - r.y - member->stretch[i].v * F.y - shear * n.y;
        before = after;
    }
    factor->residual.force = gap;
}

/* Factorises one chain and writes its condensed 4 x 4 stiffness matrix to `outer`. Returns the number of
   its unstable modes with both joints fixed.

   A negative `load_factor` asks for the tangent matrix. Any other asks for the buckling matrix, whose
   geometric stiffness is multiplied by it. */
static int factor_chain(const Member *member, Vector F, int H, double load_factor, Factor *factor,
                        EndVector outer[4]) {
    double diagonal[MAX_STATIONS], xx = 0, xy = 0, yy = 0;
    for (int i = 0; i <= H; i++) {
        Vector r = factor->link[i], n = normal(r);
        double a = dot(F, r), b = dot(F, n), shear = member->shear[i].v, second = load_factor < 0 ? shear : 0;
        diagonal[i] = (i ? member->spring[i - 1].v : 0) + (i < H ? member->spring[i].v : 0) +
                      (load_factor < 0 ? a : load_factor * a) + second * (b * b - a * a);
        factor->coupling[i] =
            (Vector){second * (b * r.x + a * n.x) - n.x, second * (b * r.y + a * n.y) - n.y};
        xx -= member->stretch[i].v + shear * n.x * n.x;
        xy -= shear * n.x * n.y;
        yy -= member->stretch[i].v + shear * n.y * n.y;
    }
    int negative = 0;
    Vector *through = factor->through;
    for (int i = 1; i < H; i++) {
        double spring = member->spring[i - 1].v, lower = i > 1 ? -spring * factor->pivot[i - 1] : 0;
        double pivot = diagonal[i] + lower * spring;
        negative += pivot < 0;
        factor->lower[i] = lower, factor->pivot[i] = 1 / pivot;
        through[i] = factor->coupling[i];
        if (i > 1) through[i].x -= lower * through[i - 1].x, through[i].y -= lower * through[i - 1].y;
    }
    for (int i = H - 1; i > 0; i--) {
        through[i].x *= factor->pivot[i], through[i].y *= factor->pivot[i];
        if (i < H - 1)
            through[i].x -= factor->lower[i + 1] * through[i + 1].x,
                through[i].y -= factor->lower[i + 1] * through[i + 1].y;
        xx -= factor->coupling[i].x * through[i].x;
        xy -= factor->coupling[i].x * through[i].y;
        yy -= factor->coupling[i].y * through[i].y;
    }
    double determinant = xx * yy - xy * xy;
    factor->compliance[0] = yy / determinant, factor->compliance[1] = -xy / determinant;
    factor->compliance[2] = xx / determinant;
    negative += determinant < 0 ? 1 : xx < 0 ? 2 : 0;

    EndVector *rotation = factor->rotation;
    for (int i = 1; i < H; i++) rotation[i] = (EndVector){0};
    rotation[1][0] = member->spring[0].v, rotation[H - 1][1] = member->spring[H - 1].v;
    EndVector fx = {-factor->coupling[0].x, -factor->coupling[H].x, -1, 0};
    EndVector fy = {-factor->coupling[0].y, -factor->coupling[H].y, 0, -1};
    SOLVE_CHAIN(factor, H, rotation, fx, fy);
    rotation[0] = (EndVector){1, 0, 0, 0}, rotation[H] = (EndVector){0, 1, 0, 0};
    factor->force[0] = fx, factor->force[1] = fy;
    outer[0] = rotation[0] * diagonal[0], outer[1] = rotation[H] * diagonal[H],
    outer[2] = outer[3] = (EndVector){0};
    OUTER_FORCES(outer, member, factor, H, rotation, fx, fy);
    return negative - 2; /* in a mixed energy, the two components of F always give negative pivots */
}

/* Numbers the degrees of freedom that this set of supports leaves free. */
static void number_rows(const Layout *layout, int support_set, System *system) {
    int count = 3 * layout->joints;
    system->size = number_free(layout->is_fixed + count * support_set, count, system->row);
}

/* Replaces forces on the joints by the displacements that they cause, or solves with the transpose. */
static void solve_joints(const Model *model, const System *system, int transposed, double *joints) {
    int count = 3 * model->layout->joints;
    double along[MAX_CONTACTS];
    for (int c = 0; c < system->rubbing; c++)
        along[c] = inner_product((transposed ? system->left : system->right)[c], joints, count);
    solve_free(system->matrix, system->size, system->row, count, model->work, joints);
    for (int c = 0; c < system->rubbing; c++)
        for (int i = 0; i < count; i++)
            joints[i] -= along[c] * (transposed ? system->right : system->left)[c][i];
}

/* Adds the springs to the matrix, and `load_factor` times the stiffness of the forces on turning arms. */
static void add_point_stiffness(const Model *model, const State *state, const Loading *loading,
                                double load_factor, System *system) {
    const LoadPath *load_path = model->load_path;
    int n = system->size;
    for (int c = 0; c < load_path->springs; c++) {
        Output output = output_of(load_path, load_path->spring_output[c], state->joints);
        const int *row = system->row + 3 * output.joint;
        for (int i = 0; i < 3; i++)
            for (int j = i; j < 3 && row[i] >= 0; j++)
                if (row[j] >= 0)
                    system->matrix[row[i] * n + row[j]] +=
                        loading->stiffness[c] * output.slope[i] * output.slope[j];
    }
    for (int o = 0; o < load_path->outputs; o++) {
        Output output = output_of(load_path, o, state->joints);
        int row = system->row[3 * output.joint + 2];
        if (row >= 0 && output.curvature)
            system->matrix[row * n + row] -=
                load_factor * force_on(load_path, loading, state->springs, o) * output.curvature;
    }
}

/* Adds the friction of each contact to the factorised tangent. */
static void add_friction(const Model *model, const State *state, const Loading *loading, System *system) {
    const LoadPath *load_path = model->load_path;
    int count = 3 * model->layout->joints;
    for (int c = 0; c < load_path->springs && system->rubbing < MAX_CONTACTS; c++) {
        if (load_path->rubs_along[c] < 0 || loading->friction[c] == 0) continue;
        double *left = system->left[system->rubbing], *right = system->right[system->rubbing];
        Output pushed = output_of(load_path, load_path->spring_output[c], state->joints);
        memset(left, 0, sizeof(double) * count), memset(right, 0, sizeof(double) * count);
        add_output_force(output_of(load_path, load_path->rubs_along[c], state->joints),
                         loading->friction[c] * loading->stiffness[c], left);
        add_output_force(pushed, 1, right);
        solve_joints(model, system, 0, left), solve_joints(model, system, 1, right);
        double scale = 1 / (1 + change_of(pushed, left));
        for (int i = 0; i < count; i++) left[i] *= scale;
        system->rubbing++;
    }
}

/* Assembles the condensed matrix and factorises it, with `load_factor` as in `factor_chain`. The links must
   be rotated already. Returns the number of negative pivots, which is that of unstable modes. */
static int factor_system(const Model *model, const State *state, const Loading *loading, double load_factor,
                         System *system) {
    const Layout *layout = model->layout;
    static const int outer_unknown[6] = {2, 3, 0, 2, 3, 1}, sign[6] = {-1, -1, 1, 1, 1, 1};
    int n = system->size, negative = 0;
    double *K = system->matrix;
    memset(K, 0, sizeof(double) * n * n);
    for (int m = 0; m < layout->members; m++) {
        EndVector outer[4];
        negative += factor_chain(&model->members[m], state->chains[m].force, model->hinges->count,
                                 load_factor, &system->factors[m], outer);
        int row[6];
        for (int i = 0; i < 6; i++) row[i] = system->row[3 * layout->ends[2 * m + i / 3] + i % 3];
        for (int i = 0; i < 6; i++)
            for (int j = 0; j < 6 && row[i] >= 0; j++)
                if (row[j] >= row[i])
                    K[row[i] * n + row[j]] += sign[i] * sign[j] * outer[outer_unknown[i]][outer_unknown[j]];
    }
    add_point_stiffness(model, state, loading, load_factor < 0 ? 1 : load_factor, system);
    negative += eliminate(K, n, n);
    system->rubbing = 0;
    if (load_factor < 0) add_friction(model, state, loading, system);
    return negative;
}

/* Solves for all unknowns, inner ones too. The right-hand side is `step->joints` together with the
   factors' residuals, and the solution is left in `step`. */
static void solve_system(const Model *model, const System *system, const State *step) {
    const Layout *layout = model->layout;
    int H = model->hinges->count;
    for (int m = 0; m < layout->members; m++) {
        const Factor *factor = &system->factors[m];
        Chain *inner = &step->chains[m];
        memcpy(inner->rotation, factor->residual.rotation, sizeof(double) * (H + 1));
        inner->force = factor->residual.force;
        EndVector outer = {-inner->rotation[0], -inner->rotation[H], 0, 0};
        SOLVE_CHAIN(factor, H, inner->rotation, inner->force.x, inner->force.y);
        OUTER_FORCES(outer, &model->members[m], factor, H, inner->rotation, inner->force.x, inner->force.y);
        add_outer_forces(layout, m, -outer, step->joints);
    }
    solve_joints(model, system, 0, step->joints);
    for (int m = 0; m < layout->members; m++) {
        const Factor *factor = &system->factors[m];
        Chain *inner = &step->chains[m];
        EndVector outer = outer_unknowns(layout, m, step->joints);
        inner->rotation[0] = inner->rotation[H] = 0;
        for (int i = 0; i <= H; i++) inner->rotation[i] += sum_of(factor->rotation[i] * outer);
        inner->force.x += sum_of(factor->force[0] * outer),
            inner->force.y += sum_of(factor->force[1] * outer);
    }
}

/* to = base + scale (first − second) */
static void combine(const Model *model, const State *to, const State *base, double scale, const State *first,
                    const State *second) {
    for (int i = 0; i < 3 * model->layout->joints; i++)
        to->joints[i] = base->joints[i] + scale * (first->joints[i] - second->joints[i]);
    for (int c = 0; c < model->load_path->springs; c++)
        to->springs[c] = base->springs[c] + scale * (first->springs[c] - second->springs[c]);
    for (int m = 0; m < model->layout->members; m++) {
        const Chain *c = &base->chains[m], *a = &first->chains[m], *b = &second->chains[m];
        for (int i = 0; i <= model->hinges->count; i++)
            to->chains[m].rotation[i] = c->rotation[i] + scale * (a->rotation[i] - b->rotation[i]);
        to->chains[m].force = (Vector){c->force.x + scale * (a->force.x - b->force.x),
                                       c->force.y + scale * (a->force.y - b->force.y)};
    }
}

/* Sets `step->joints`, and the residuals in the system's factors, to the unbalanced forces of a state. */
static void find_residual(const Model *model, const State *state, const Loading *loading, System *system) {
    const Layout *layout = model->layout;
    const LoadPath *load_path = model->load_path;
    const State *step = &model->step;
    int H = model->hinges->count;
    memset(step->joints, 0, sizeof(double) * 3 * layout->joints);
    for (int m = 0; m < layout->members; m++) {
        const Chain *chain = &state->chains[m];
        rotate_links(&model->members[m], chain, H, &system->factors[m]);
        chain_residual(&model->members[m], chain, outer_unknowns(layout, m, state->joints), H,
                       &system->factors[m]);
        add_outer_forces(layout, m, (EndVector){0, 0, chain->force.x, chain->force.y}, step->joints);
    }
    for (int c = 0; c < load_path->springs; c++) {
        double value = output_of(load_path, load_path->spring_output[c], state->joints).value;
        step->springs[c] = loading->stiffness[c] * (loading->imposed[c] - value);
    }
    for (int o = 0; o < load_path->outputs; o++)
        add_output_force(output_of(load_path, o, state->joints),
                         -force_on(load_path, loading, step->springs, o), step->joints);
    for (int axis = 0; axis < 2; axis++)
        add_weight(layout, model->members, axis, -component(loading->gravity, axis), step->joints);
}

/* Iterates on a state until it is in equilibrium with the loading. Returns whether that converged. */
static int newton_solve(const Model *model, const State *state, const Loading *loading, System *system) {
    const LoadPath *load_path = model->load_path;
    const State *step = &model->step;
    for (int iteration = 0; iteration < MAX_NEWTON_STEPS; iteration++) {
        find_residual(model, state, loading, system);
        factor_system(model, state, loading, -1, system);
        solve_system(model, system, step);
        /* `find_residual` has left the springs' forces before the step in `step->springs`. */
        for (int c = 0; c < load_path->springs; c++) {
            Output output = output_of(load_path, load_path->spring_output[c], state->joints);
            step->springs[c] = state->springs[c] - step->springs[c] -
                               loading->stiffness[c] * change_of(output, step->joints);
        }
        double largest = 0, total = 0;
        for (int m = 0; m < model->layout->members; m++)
            for (int i = 0; i <= model->hinges->count; i++)
                largest = larger(largest, fabs(step->chains[m].rotation[i])),
                total += step->chains[m].rotation[i];
        if (!isfinite(total) || largest > MAX_ROTATION_STEP) return 0;
        combine(model, state, state, 1, &model->unstrained, step);
        if (iteration && largest < load_path->tolerance) return 1;
    }
    return 0;
}

/* Solves state s from its predictor or, if that fails, in substeps from an earlier state. Returns whether
   it converged, and leaves the state's own loads in `loading`. */
static int find_equilibrium(const Model *model, const State *states, int s, Loading *loading,
                            System *system) {
    const LoadPath *load_path = model->load_path;
    const int *predictor_states = load_path->predictor_states + 3 * s;
    int from = s ? predictor_states[0] : -1;
    const State *start = s ? &states[from] : &model->unstrained;
    if (s)
        combine(model, &states[s], start, load_path->predictor_scale[s], &states[predictor_states[1]],
                &states[predictor_states[2]]);
    blend_loading(load_path, &load_path->loads, from, s, 1, start->joints, loading);
    if (newton_solve(model, &states[s], loading, system)) return 1;
    combine(model, &states[s], start, 0, start, start);
    for (int part = 1; part <= SUBSTEPS; part++) {
        blend_loading(load_path, &load_path->loads, from, s, (double)part / SUBSTEPS, start->joints, loading);
        if (!newton_solve(model, &states[s], loading, system)) return 0;
    }
    return 1;
}
