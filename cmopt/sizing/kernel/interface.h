/* The records that Python passes to the beam kernel, and the results that it gets back.

   cffi parses this file too, so it must have no preprocessor directives. Lengths, forces and stresses are in
   the job's units, angles are in radians, and arrays are in row-major order. */

enum {
    BOWS = 3,         /* sine terms of a member's centreline */
    WIDTHS = 6,       /* control values of the spline of a member's width */
    MIN_HINGES = 3,   /* a member needs two links between hinges, or it could not buckle on its own */
    MAX_HINGES = 33,  /* sets the size of the arrays of one member */
    JOINT_VALUES = 3, /* x, y, and the angle of the support that the joint stands on */
    MEMBER_VALUES = BOWS + WIDTHS
};

/* The kinds of constraint. Each constraint is one row of the Jacobian in `Result`. */
enum { ROW_STRESS, ROW_BUCKLING, ROW_SHAPE, ROW_FATIGUE, ROW_OUT_OF_PLANE };

/* What `analyse` returns. */
enum {
    SOLVED,
    NO_EQUILIBRIUM, /* Newton's method did not converge in some state */
    MEMBERS_CROSS,  /* two members cross at rest, or one has no length */
    TOO_MANY_ROWS,  /* more constraints are active than `Result` has space for */
    NO_MEMORY       /* the working memory could not be allocated, which says nothing about the layout */
};

/* Signed distances from some edge, at the nodes of a square grid. Members belong on the positive side. */
typedef struct {
    int columns, rows;
    double left, bottom, spacing;
    const double *distance; /* rows x columns */
} DistanceField;

/* The material, the design domain and the limits on shape, which all beam layouts of a job share. */
typedef struct {
    double modulus;     /* Young's modulus E */
    double shear_ratio; /* E / (k G), with the shear modulus G and Timoshenko's coefficient k */
    double shear_modulus;
    double density;   /* 0 if no state has gravity */
    double thickness; /* along z */
    double min_width;
    double edge_offset; /* how far every cut edge lies outside its drawn position */
    double fillet_radius;
    double foot_height; /* a foot is the strip of material along a support, which members are filleted to */

    double rest_gap, moving_gap; /* the clearances that members keep when undeformed, and when deformed */
    int stays_inside;            /* whether members must keep within the design domain as they move */
    double max_taper;            /* change of width over length */
    double min_slenderness;      /* flexible length over mean width */
    double max_rigid_share;      /* of a member's span, for its two rigid end zones together */
    double min_angle;            /* between two members at a joint */

    /* The model of a joint, which is fitted to plane stress solutions. See members.h and stress.h. */
    double bending_into_fillet; /* a member still bends this many fillet radii into its fillet */
    double bending_into_joint;  /* and this many of its own widths further */
    double neighbour_share;     /* the share of a neighbour's width that stiffens a member where they merge */
    double notch_factor; /* a member's end has a stress concentration 1 + notch_factor width / radius */

    /* The errors of made parts. See scatter.h. */
    double common_width_variance; /* of the error that the widths of all members share */
    double own_width_variance;    /* of the error that varies along each member */
    double correlation_length;    /* over which that varies */
    double modulus_variance;      /* of the modulus over its mean */

    DistanceField boundary_distance; /* from the edges of the design domain that are not supports */
    DistanceField obstacle_distance; /* from the supports and other fixed obstacles */

    int mirrors;        /* lines of symmetry at which the model is cut: 0, 1 or 2 */
    int mirror_axis[2]; /* 0 for the line x = mirror_position, and 1 for y = mirror_position */
    double mirror_position[2];
    double mirror_side[2]; /* 1 if the model lies at larger coordinates than the line, or else -1 */
} Parameters;

/* The quadrature points of a member's flexible length. Each is a hinge with a bending spring. */
typedef struct {
    int count;             /* from MIN_HINGES to MAX_HINGES */
    const double *station; /* positions from 0 to 1 */
    const double *weight;  /* shares of the length, which sum to 1 */
    const double *basis;   /* count x WIDTHS: the basis functions of the width's spline */
} Hinges;

/* A beam layout: joints, and the curved and tapered members between them. */
typedef struct {
    int joints, members, variables, support_sets;
    const int *ends;         /* members x 2: the joints of each member */
    const int *solid_region; /* members: the solid region that the member models, counted from 1, or else 0 */

    const int *mirror_bits;    /* joints: bit k is set if the joint lies on line of symmetry k */
    const int *is_prescribed;  /* joints: whether the job fixes the joint's position in the drawing */
    const int *on_boundary;    /* joints: whether that position is at the edge of the design domain */
    const double *pad_radius;  /* joints: the radius of the disc of material round the joint, or 0 */
    const double *foot_height; /* joints: 0 unless the joint stands on a support */
    const double *joint_mass;  /* joints: their shares of the solid regions, whose members have no mass */

    /* support_sets x joints x 3: whether x, y and the rotation are fixed. Set 0 holds the real supports. The
       others are antisymmetric about lines of symmetry, to find the buckling modes that are. */
    const int *is_fixed;
    const int *is_fixed_out_of_plane; /* the same for z and for the rotations about x and y */

    /* JOINT_VALUES for each joint, and then for each member its bows and the logarithms of its widths. */
    const double *value;
    const int *variable; /* the one design variable that each value depends on, or -1 */
    const double *slope; /* the derivative of each value with respect to that variable */
} Layout;

/* What acts in the plane, in each state. */
typedef struct {
    const double *load;     /* states x outputs: dead loads, with the payloads' weight */
    const double *imposed;  /* states x springs: the displacement of each spring's far end */
    const double *friction; /* states x springs: the force along `rubs_along`, over the spring's own */
    const double *gravity;  /* states x 2 */
} Loads;

/* The equilibrium states to solve, in order, and the limits that hold in them. State 0 is at rest.

   An output is x, y or the angle of a point, which is fixed to a joint by a rigid arm. Actuators and
   workpieces impose outputs through springs, which are very stiff unless an actuator is soft. */
typedef struct {
    int states, points, outputs, springs;
    const int *point_joint;       /* points */
    const double *point_arm;      /* points x 2: from the joint to the point, undeformed */
    const int *output_point;      /* outputs */
    const int *output_axis;       /* outputs: 0 for x, 1 for y and 2 for the angle */
    const int *is_differentiated; /* outputs: whether the Jacobian is needed. It is for each spring's. */
    const int *spring_output;     /* springs */
    const int *rubs_along;        /* springs: the output on which friction acts, or -1 */
    const double *stiffness;      /* states x springs: 0 where a spring is not engaged */
    int is_strained_at_rest;      /* whether anything acts in state 0 */
    double tolerance;             /* Newton's method ends when a step rotates no link by as much as this */

    Loads loads;
    /* For each line of symmetry, the loads that are antisymmetric about it. All NULL if there are none. */
    Loads sway[2];

    const double *load_along_z;     /* states x points, with the payloads' weight */
    const double *gravity_along_z;  /* states */
    const int *needs_z;             /* points: whether the displacement along z is to be found */
    double min_out_of_plane_factor; /* against buckling, or 0 if nothing is analysed out of the plane */

    /* Newton's method starts from u[a] + predictor_scale (u[b] - u[c]), for earlier states a, b and c. */
    const int *predictor_states;   /* states x 3 */
    const double *predictor_scale; /* states */

    const int *is_critical;   /* states: whether buckling and clearance are constrained in the state */
    const int *needs_scatter; /* states x outputs: whether the variance is to be found, or NULL for none */
    double allowed_stress, min_buckling_factor;
    double
        active_range; /* a constraint on stress, fatigue or buckling is active this share before its limit */

    /* Goodman's criterion is per_amplitude amplitude + per_mean mean stress <= allowed_fatigue. Both
       coefficients are 0 if the job has no fatigue requirement. */
    double per_amplitude, per_mean, allowed_fatigue;

    /* states x members x hinges, or NULL. The constraints apply to stress_scale stress + stress_shift. */
    const double *stress_scale, *stress_shift;
} LoadPath;

/* The caller allocates every array. A Jacobian has one more axis, for the design variables. */
typedef struct {
    double *displacement, *displacement_jacobian; /* states x outputs */
    double *force, *force_jacobian;               /* states x springs */
    double *sway, *sway_jacobian; /* states x outputs: what the antisymmetric loads add to the displacement */
    double *sway_force, *sway_force_jacobian; /* states x springs: and to the forces */
    double *along_z, *along_z_jacobian;       /* states x points */
    double *variance, *variance_jacobian;     /* states x outputs: of made parts, where it is asked for */
    double *stress;                           /* states x members x hinges, without scale and shift */
    double *buckling; /* states: the lowest buckling factor, or infinity if none is in the active range */
    double out_of_plane_buckling; /* the same out of the plane, over all states */
    double fatigue;               /* the largest left-hand side of Goodman's criterion */
    double *stations; /* members x (hinges + 2) x 3: x, y and the width at the ends and hinges, undeformed */
    double *moved;    /* states x members x (hinges + 2) x 2: x and y of the stations, or NULL if not wanted */
    double *rigid_share; /* members x 2: the rigid end zones, as shares of the span */

    /* The active constraints: those that are violated (violation > 0), or nearly so. */
    int max_rows, rows;
    int *kind;                              /* max_rows */
    double *violation, *violation_jacobian; /* max_rows */
} Result;

/* Solves every state and fills `result`, which is complete only if the return value is SOLVED. */
int analyse(const Parameters *parameters, const Hinges *hinges, const Layout *layout,
            const LoadPath *load_path, Result *result, int with_derivatives);
