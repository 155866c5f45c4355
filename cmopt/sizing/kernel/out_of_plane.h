/* Small motions out of the plane about an equilibrium in it: the sag along z, and lateral buckling.

   Each link of a member tilts by a rotation vector ψ that lies in the plane, and so rises by −ψ·r⊥ along its
   vector r. A joint has z and ψ. With the shear force V along z as one more unknown of each member, twice
   the energy is elastic + λ geometric, where λ is a factor on all forces in the plane:

       elastic   = Σ twist (Δψ·t)² + flap (Δψ·t⊥)²  +  2 V (z₂ − z₁ + Σ ψ·r⊥) − shear V²
       geometric = Σ (F·r) |ψ|² − (F·ψ) (ψ·r)  −  Σ M ψ × ψ'

   Here t is the tangent at a hinge, M its bending moment in the plane, and ψ and ψ' the tilts of its two
   links. A force on a carried point adds the term of a link, with the point's arm for r. */

/* The springs of one member against motion out of the plane. */
typedef struct {
    Dual twist[MAX_STATIONS], flap[MAX_STATIONS], shear;
} LateralSprings;

/* A motion out of the plane, or the forces that belong to one. */
typedef struct {
    double *joints;  /* joints x 3: z and ψ */
    double *members; /* members x `lateral_unknowns`: ψ of the inner links, V, and z and ψ of both joints */
} Lateral;

typedef struct {
    LateralSprings *springs; /* members */
    double *member_matrices; /* members x `lateral_unknowns`², each with its inner unknowns eliminated */
    double *matrix;          /* of the joints */
    int size, *row;
    Lateral sag, adjoint, field;
} LateralWork;

static inline int inner_unknowns(int H) { return 2 * (H - 1) + 1; }
static inline int lateral_unknowns(int H) { return inner_unknowns(H) + 6; }
/* The place among a member's unknowns of V, of z at one end, and of the first component of a link's ψ. */
static inline int shear_index(int H) { return 2 * (H - 1); }
static inline int rise_index(int H, int end) { return inner_unknowns(H) + 3 * end; }
static inline int tilt_index(int H, int i) {
    return i == 0 || i == H ? rise_index(H, i > 0) + 1 : 2 * (i - 1);
}

static inline Vector vector_at(const double *values) { return (Vector){values[0], values[1]}; }
static inline Vector scaled(double s, Vector v) { return (Vector){s * v.x, s * v.y}; }
static inline Vector summed(Vector a, Vector b) { return (Vector){a.x + b.x, a.y + b.y}; }

/* The torsion constant of a w x t rectangle is (w t)³ / (3 w² + 3 t² + 1.1 w t), to within 2 %. The ends of a
   thick leaf cannot warp, which stiffens it in torsion (Vlasov's theory). */
static void shape_lateral_springs(const Model *model, const Member *member, LateralSprings *springs) {
    const Parameters *parameters = model->parameters;
    double t = parameters->thickness, ratio = 12 * parameters->shear_modulus / parameters->modulus;
    Dual decay = times(sqrt(ratio) / t, member->span);
    double slope = tanh(decay.v);
    Dual free_share = plus(1, times(-1, divide(chain_rule(decay, slope, 1 - slope * slope), decay)));
    springs->shear = constant(0);
    for (int i = 0; i <= model->hinges->count; i++)
        springs->shear = add(springs->shear, times(parameters->shear_ratio, member->stretch[i]));
    for (int j = 0; j < model->hinges->count; j++) {
        Dual w = member->width[j + 1], section = plus(3 * t * t, mul(w, plus(1.1 * t, times(3, w))));
        springs->flap[j] = times(t * t, divide(member->spring[j], mul(w, w)));
        springs->twist[j] = times(ratio * t * t, divide(member->spring[j], mul(section, free_share)));
    }
}

/* Adds `scale` (a·u) (b·v) to the quadratic form of K, where u and v are the vectors at these indices. */
static inline void add_product(double *K, int n, int u, int v, Vector a, Vector b, double scale) {
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) {
            int low = u + i < v + j ? u + i : v + j, high = u + i + v + j - low;
            K[low * n + high] += (low == high ? 1 : 0.5) * scale * component(a, i) * component(b, j);
        }
}

/* Adds the geometric term of a force F at the end of the vector r, times `scale`, for the tilt at `index`. */
static inline void add_tilted_force(double *K, int n, int index, Vector F, Vector r, double scale) {
    K[index * n + index] += scale * dot(F, r), K[(index + 1) * n + index + 1] += scale * dot(F, r);
    add_product(K, n, index, index, F, r, -scale);
}

/* Assembles the matrix of member m and eliminates its inner unknowns. Returns its unstable modes. */
static int factor_lateral_member(const Model *model, const Solution *solution, int m, double load_factor,
                                 const LateralSprings *springs, double *K) {
    int H = model->hinges->count, n = lateral_unknowns(H), V = shear_index(H);
    const Chain *chain = &solution->state.chains[m];
    const Vector *link = solution->system.factors[m].link;
    memset(K, 0, sizeof(double) * n * n);
    K[V * n + V] = -springs->shear.v, K[V * n + rise_index(H, 0)] = -1, K[V * n + rise_index(H, 1)] = 1;
    for (int i = 0; i <= H; i++) {
        int own = tilt_index(H, i);
        for (int axis = 0; axis < 2; axis++)
            K[own < V ? (own + axis) * n + V : V * n + own + axis] += component(normal(link[i]), axis);
        add_tilted_force(K, n, own, chain->force, link[i], load_factor);
        if (i == H) break;
        int next = tilt_index(H, i + 1);
        Vector tangent = summed(link[i], link[i + 1]);
        for (int kind = 0; kind < 2; kind++) {
            Vector a = kind ? normal(tangent) : tangent;
            double spring = (kind ? springs->flap : springs->twist)[i].v / dot(tangent, tangent);
            add_product(K, n, own, own, a, a, spring), add_product(K, n, next, next, a, a, spring);
            add_product(K, n, own, next, a, a, -2 * spring);
        }
        double moment =
            load_factor * model->members[m].spring[i].v * (chain->rotation[i + 1] - chain->rotation[i]);
        add_product(K, n, own, next, (Vector){1, 0}, (Vector){0, 1}, -moment);
        add_product(K, n, own, next, (Vector){0, 1}, (Vector){1, 0}, moment);
    }
    return eliminate(K, n, inner_unknowns(H)) - 1; /* V always gives a negative pivot */
}

/* The force in the plane on the point of output o, along that output's axis. It is 0 for an angle. */
static inline Vector force_vector(const Model *model, const Solution *solution, int o) {
    int axis = model->load_path->output_axis[o];
    double force = force_on(model->load_path, &solution->loading, solution->state.springs, o);
    return (Vector){force * (axis == 0), force * (axis == 1)};
}

/* Factorises elastic + load_factor geometric under a set of supports. Returns the number of unstable modes.
 */
static int factor_lateral(const Model *model, const Solution *solution, int support_set, double load_factor,
                          LateralWork *work) {
    const Layout *layout = model->layout;
    const LoadPath *load_path = model->load_path;
    int H = model->hinges->count, n = lateral_unknowns(H), first = inner_unknowns(H), negative = 0;
    int count = 3 * layout->joints;
    int size = work->size =
        number_free(layout->is_fixed_out_of_plane + count * support_set, count, work->row);
    memset(work->matrix, 0, sizeof(double) * size * size);
    for (int m = 0; m < layout->members; m++) {
        double *K = work->member_matrices + (size_t)m * n * n;
        negative += factor_lateral_member(model, solution, m, load_factor, &work->springs[m], K);
        for (int i = 0; i < 6; i++)
            for (int j = i; j < 6; j++) {
                int a = work->row[3 * layout->ends[2 * m + i / 3] + i % 3],
                    b = work->row[3 * layout->ends[2 * m + j / 3] + j % 3];
                if (a >= 0 && b >= 0)
                    work->matrix[a < b ? a * size + b : b * size + a] += K[(first + i) * n + first + j];
            }
    }
    for (int o = 0; o < load_path->outputs; o++) {
        int p = load_path->output_point[o];
        const int *row = work->row + 3 * load_path->point_joint[p] + 1;
        double K[4] = {0, 0, 0, 0};
        add_tilted_force(K, 2, 0, force_vector(model, solution, o),
                         arm_of(load_path, p, solution->state.joints), load_factor);
        for (int i = 0; i < 2; i++)
            for (int j = i; j < 2; j++)
                if (row[i] >= 0 && row[j] >= 0) work->matrix[row[i] * size + row[j]] += K[2 * i + j];
    }
    return negative + eliminate(work->matrix, size, size);
}

/* Replaces forces by the motion that they cause. Forces at a member's ends count as forces on its joints. */
static void solve_lateral(const Model *model, const LateralWork *work, const Lateral *field) {
    const Layout *layout = model->layout;
    int H = model->hinges->count, n = lateral_unknowns(H), first = inner_unknowns(H);
    for (int m = 0; m < layout->members; m++) {
        double *v = field->members + m * n;
        substitute_forwards(work->member_matrices + (size_t)m * n * n, n, first, v);
        for (int i = 0; i < 6; i++) field->joints[3 * layout->ends[2 * m + i / 3] + i % 3] += v[first + i];
    }
    solve_free(work->matrix, work->size, work->row, 3 * layout->joints, model->work, field->joints);
    for (int m = 0; m < layout->members; m++) {
        double *v = field->members + m * n;
        for (int i = 0; i < 6; i++) v[first + i] = field->joints[3 * layout->ends[2 * m + i / 3] + i % 3];
        substitute_backwards(work->member_matrices + (size_t)m * n * n, n, first, v);
    }
}

/* to = a + scale b. `to` may be either of them. */
static void add_lateral(const Model *model, const Lateral *to, const Lateral *a, double scale,
                        const Lateral *b) {
    for (int i = 0; i < 3 * model->layout->joints; i++) to->joints[i] = a->joints[i] + scale * b->joints[i];
    for (int i = 0; i < model->layout->members * lateral_unknowns(model->hinges->count); i++)
        to->members[i] = a->members[i] + scale * b->members[i];
}

static void clear_lateral(const Model *model, const Lateral *field) {
    memset(field->joints, 0, sizeof(double) * 3 * model->layout->joints);
    memset(field->members, 0,
           sizeof(double) * model->layout->members * lateral_unknowns(model->hinges->count));
}

/* The derivative of the geometric term of a force F at the end of r, by r. It is linear in r, and F and r
   can change places. */
static inline Vector tilted_force_slope(Vector F, Vector tilt) {
    return minus(scaled(dot(tilt, tilt), F), scaled(dot(F, tilt), tilt));
}

/* Adds the term `derivative`·r, where r is the rotated link i of member m. */
static inline void add_link_term(const Model *model, const Solution *solution, int m, int i,
                                 Vector derivative, Sensitivity *sensitivity) {
    const Factor *factor = &solution->system.factors[m];
    Partials along, across;
    link_derivatives(&model->members[m], factor, i, derivative, &along, &across);
    sensitivity->direct[m] += along;
    add_rotation_term(model, solution, m, i, dot(derivative, normal(factor->link[i])), sensitivity);
}

/* Adds the term `scale` times (elastic + load_factor geometric) to a sensitivity, at a fixed field. */
static void add_lateral_energy_term(const Model *model, const Solution *solution, const LateralWork *work,
                                    const Lateral *field, double load_factor, double scale,
                                    Sensitivity *sensitivity) {
    const LoadPath *load_path = model->load_path;
    int H = model->hinges->count;
    for (int m = 0; m < model->layout->members; m++) {
        const double *v = field->members + m * lateral_unknowns(H), V = v[shear_index(H)];
        const LateralSprings *springs = &work->springs[m];
        const Chain *chain = &solution->state.chains[m];
        const Vector *link = solution->system.factors[m].link;
        Partials direct = springs->shear.d * (-V * V);
        Vector by_force = {0, 0}, by_last_hinge = {0, 0};
        for (int i = 0; i <= H; i++) {
            Vector tilt = vector_at(v + tilt_index(H, i)), by_hinge = {0, 0};
            if (i < H) {
                Vector next = vector_at(v + tilt_index(H, i + 1)), change = minus(next, tilt);
                Vector tangent = summed(link[i], link[i + 1]);
                double squared = dot(tangent, tangent), twist = dot(change, tangent),
                       flap = dot(change, normal(tangent));
                double by_moment = -load_factor * dot(normal(tilt), next),
                       by_bend = scale * by_moment * model->members[m].spring[i].v;
                direct += springs->twist[i].d * (twist * twist / squared) +
                          springs->flap[i].d * (flap * flap / squared) +
                          model->members[m].spring[i].d *
                              (by_moment * (chain->rotation[i + 1] - chain->rotation[i]));
                by_hinge = scaled(2 * (springs->twist[i].v - springs->flap[i].v) * twist * flap /
                                      (squared * squared),
                                  normal(tangent));
                add_rotation_term(model, solution, m, i + 1, by_bend, sensitivity);
                add_rotation_term(model, solution, m, i, -by_bend, sensitivity);
            }
            Vector by_link = summed(summed(by_hinge, by_last_hinge), scaled(-2 * V, normal(tilt)));
            by_link = summed(by_link, scaled(load_factor, tilted_force_slope(chain->force, tilt)));
            add_link_term(model, solution, m, i, scaled(scale, by_link), sensitivity);
            by_force = summed(by_force, tilted_force_slope(link[i], tilt)), by_last_hinge = by_hinge;
        }
        sensitivity->direct[m] += direct * scale;
        add_force_term(model, solution, m, scaled(scale * load_factor, by_force), sensitivity);
    }
    for (int o = 0; o < load_path->outputs; o++) {
        int p = load_path->output_point[o], joint = load_path->point_joint[p],
            axis = load_path->output_axis[o];
        Vector arm = arm_of(load_path, p, solution->state.joints),
               tilt = vector_at(field->joints + 3 * joint + 1);
        if (axis == 2 || dot(arm, arm) == 0) continue;
        sensitivity->joints[3 * joint + 2] +=
            scale * load_factor *
            dot(tilted_force_slope(force_vector(model, solution, o), tilt), normal(arm));
        add_output_force_term(model, solution, o,
                              scale * load_factor * component(tilted_force_slope(arm, tilt), axis),
                              sensitivity);
    }
}

/* Half the derivative of the geometric term of a force F at the end of r, by the tilt. */
static inline Vector tilting_moment(Vector F, Vector r, Vector tilt) {
    return minus(scaled(dot(F, r), tilt), summed(scaled(dot(tilt, r) / 2, F), scaled(dot(F, tilt) / 2, r)));
}

/* The work of forces along a field. */
static double lateral_work(const Model *model, const Lateral *field, const Lateral *forces) {
    return inner_product(field->joints, forces->joints, 3 * model->layout->joints) +
           inner_product(field->members, forces->members,
                         model->layout->members * lateral_unknowns(model->hinges->count));
}

/* Sets `forces` to the geometric matrix times a field. Returns the field's geometric energy, twice. */
static double geometric_forces(const Model *model, const Solution *solution, const Lateral *field,
                               const Lateral *forces) {
    const LoadPath *load_path = model->load_path;
    int H = model->hinges->count, n = lateral_unknowns(H);
    clear_lateral(model, forces);
    for (int m = 0; m < model->layout->members; m++) {
        const Chain *chain = &solution->state.chains[m];
        for (int i = 0; i <= H; i++) {
            const double *v = field->members + m * n;
            double *own = forces->members + m * n + tilt_index(H, i);
            Vector force = tilting_moment(chain->force, solution->system.factors[m].link[i],
                                          vector_at(v + tilt_index(H, i)));
            for (int other = i - 1; other <= i + 1; other += 2) {
                if (other < 0 || other > H) continue;
                double moment = model->members[m].spring[other < i ? other : i].v *
                                (chain->rotation[other] - chain->rotation[i]);
                force = summed(force, scaled(moment / 2, normal(vector_at(v + tilt_index(H, other)))));
            }
            own[0] = force.x, own[1] = force.y;
        }
    }
    for (int o = 0; o < load_path->outputs; o++) {
        int p = load_path->output_point[o], index = 3 * load_path->point_joint[p] + 1;
        Vector force =
            tilting_moment(force_vector(model, solution, o), arm_of(load_path, p, solution->state.joints),
                           vector_at(field->joints + index));
        forces->joints[index] += force.x, forces->joints[index + 1] += force.y;
    }
    return lateral_work(model, field, forces);
}
