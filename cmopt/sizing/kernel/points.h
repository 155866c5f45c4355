/* The job's points in the beam model: their outputs, and the loads and springs that act on those.

   A point is fixed to a joint by a rigid arm, which has no length unless the point is carried. An output is
   a point's x, y or angle. `joints` holds the displacements in x and y and the rotation of each joint. */

/* One output as a function of its joint's three unknowns. */
typedef struct {
    int joint;
    double value, slope[3];
    double curvature; /* the second derivative by the rotation. The third is -slope[2], or 0 for an angle. */
} Output;

/* What acts in the plane in one state, or on the way to it. The arrays are as one row of `Loads`. */
typedef struct {
    double *load, *imposed, *friction;
    const double *stiffness;
    Vector gravity;
} Loading;

/* The arm of point p, turned with its joint. */
static inline Vector arm_of(const LoadPath *load_path, int p, const double *joints) {
    Vector arm = {load_path->point_arm[2 * p], load_path->point_arm[2 * p + 1]};
    if (arm.x == 0 && arm.y == 0) return arm;
    double angle = joints[3 * load_path->point_joint[p] + 2], c = cos(angle), s = sin(angle);
    return (Vector){c * arm.x - s * arm.y, s * arm.x + c * arm.y};
}

static inline double component(Vector v, int axis) { return axis ? v.y : v.x; }

static Output output_of(const LoadPath *load_path, int o, const double *joints) {
    int p = load_path->output_point[o], axis = load_path->output_axis[o], joint = load_path->point_joint[p];
    Output output = {joint, joints[3 * joint + axis], {0, 0, 0}, 0};
    output.slope[axis] = 1;
    if (axis == 2) return output;
    Vector arm = arm_of(load_path, p, joints);
    output.value += component(arm, axis) - load_path->point_arm[2 * p + axis];
    output.slope[2] = component(normal(arm), axis), output.curvature = -component(arm, axis);
    return output;
}

/* The change of an output for a small change of the joints. */
static inline double change_of(Output output, const double *change) {
    return inner_product(output.slope, change + 3 * output.joint, 3);
}

/* Adds a force on an output to the forces on the joints. */
static inline void add_output_force(Output output, double force, double *forces) {
    for (int i = 0; i < 3; i++) forces[3 * output.joint + i] += force * output.slope[i];
}

/* The share of spring c's force that acts on output o, directly or as friction. */
static inline double share_on(const LoadPath *load_path, const Loading *loading, int c, int o) {
    return (load_path->spring_output[c] == o) + (load_path->rubs_along[c] == o ? loading->friction[c] : 0);
}

/* The whole force on output o, for these forces of the springs. */
static double force_on(const LoadPath *load_path, const Loading *loading, const double *spring_forces,
                       int o) {
    double force = loading->load[o];
    for (int c = 0; c < load_path->springs; c++)
        force += share_on(load_path, loading, c, o) * spring_forces[c];
    return force;
}

/* Adds `scale` times the weight of the members and of the solid regions to the forces on the joints. The
   weight acts along `axis` of each joint's three unknowns. */
static void add_weight(const Layout *layout, const Member *members, int axis, double scale, double *forces) {
    if (scale == 0) return;
    for (int j = 0; j < layout->joints; j++) forces[3 * j + axis] += scale * layout->joint_mass[j];
    for (int k = 0; k < 2 * layout->members; k++)
        forces[3 * layout->ends[k] + axis] += scale * members[k / 2].mass[k % 2].v;
}

/* Sets the loading that lies `share` of the way from state `from` to state `to`. A `from` of -1 is the
   unloaded part. A spring that engages on the way starts from where its output is in `start`. */
static void blend_loading(const LoadPath *load_path, const Loads *loads, int from, int to, double share,
                          const double *start, Loading *loading) {
    int O = load_path->outputs, C = load_path->springs;
    double rest = from < 0 ? 0 : 1 - share;
    from = from < 0 ? to : from;
    for (int o = 0; o < O; o++)
        loading->load[o] = rest * loads->load[from * O + o] + share * loads->load[to * O + o];
    for (int c = 0; c < C; c++) {
        double first = rest == 0 || load_path->stiffness[from * C + c]
                           ? loads->imposed[from * C + c]
                           : output_of(load_path, load_path->spring_output[c], start).value;
        loading->imposed[c] = rest * first + share * loads->imposed[to * C + c];
        loading->friction[c] = rest * loads->friction[from * C + c] + share * loads->friction[to * C + c];
    }
    loading->stiffness = load_path->stiffness + to * C;
    loading->gravity = (Vector){rest * loads->gravity[2 * from] + share * loads->gravity[2 * to],
                                rest * loads->gravity[2 * from + 1] + share * loads->gravity[2 * to + 1]};
}
