/* The geometry and stiffness of each member, with their derivatives with respect to its dimensions.

   A member is a Hencky chain: straight links that stretch and shear, with a bending spring at each of H
   hinges. Station 0 is the first joint, stations 1 to H are the hinges, and station H + 1 is the second
   joint. Link i runs from station i to i + 1. The first and last links are rigid end zones: they lie in
   the material of a joint, and rotate with it. The span is the straight distance between the joints. */

enum { MAX_STATIONS = MAX_HINGES + 2, MAX_NEIGHBOURS = 24 };

/* The direction in which a member leaves a joint is that of the secant over this share of its span. */
static const double END_ANGLE_SHARE = 0.15;

typedef struct {
    double thickness; /* halved for a member along a line of symmetry, as half of it is in the mirror image */
    /* Each end angle is measured from the x axis, and points from the joint into the member. */
    Dual span, rigid_length[2], end_angle[2], end_width[2];
    /* At each station. `along` is the distance from the first joint, measured along the span. */
    Dual x[MAX_STATIONS], y[MAX_STATIONS], width[MAX_STATIONS], along[MAX_STATIONS];
    /* Link i has the vector (dx, dy) and the axial compliance `stretch`. `shear` is its shear compliance
       less its axial one, over its length squared. `spring[j]` is the bending stiffness at station j + 1. */
    Dual dx[MAX_STATIONS], dy[MAX_STATIONS], stretch[MAX_STATIONS], shear[MAX_STATIONS], spring[MAX_STATIONS];
    Dual free_length; /* the span less both rigid end zones */
    Dual mass[2];     /* lumped at the joints, so that the centre of mass keeps its place along the span */
    /* The derivatives of each rigid length with respect to the dimensions of the members at that joint
       (this member first), and to the angle of the support that the joint stands on. */
    int neighbours[2], neighbour[2][MAX_NEIGHBOURS];
    Partials neighbour_derivative[2][MAX_NEIGHBOURS];
    double foot_derivative[2];
} Member;

/* The bows of member m, followed by the logarithms of its widths. */
static const double *member_values(const Layout *layout, int m) {
    return layout->value + JOINT_VALUES * layout->joints + MEMBER_VALUES * m;
}

static Dual end_coordinate(const Layout *layout, int m, int end, int axis) {
    return seed(layout->value[JOINT_VALUES * layout->ends[2 * m + end] + axis], PARTIAL_END + 2 * end + axis);
}

/* Sets the span, the thickness, and the angle and width at each end of member m. */
static void shape_ends(const Parameters *parameters, const Layout *layout, int m, Member *member) {
    const double *value = member_values(layout, m);
    Dual dx = sub(end_coordinate(layout, m, 1, 0), end_coordinate(layout, m, 0, 0));
    Dual dy = sub(end_coordinate(layout, m, 1, 1), end_coordinate(layout, m, 0, 1));
    member->span = length(dx, dy);
    Dual chord = {atan2(dy.v, dx.v), (dy.d * dx.v - dx.d * dy.v) / (member->span.v * member->span.v)};
    for (int end = 0; end < 2; end++) {
        Dual slope = constant(0);
        for (int k = 0; k < BOWS; k++)
            slope = add(slope, times(sin((k + 1) * M_PI * END_ANGLE_SHARE) / END_ANGLE_SHARE *
                                         (end && k % 2 == 0 ? -1 : 1),
                                     seed(value[k], PARTIAL_BOW + k)));
        member->end_angle[end] =
            plus(end * M_PI, add(chord, chain_rule(slope, atan(slope.v), 1 / (1 + slope.v * slope.v))));
        int k = end * (WIDTHS - 1);
        double width = exp(value[BOWS + k]);
        member->end_width[end] =
            chain_rule(seed(0, PARTIAL_WIDTH + k), width + 2 * parameters->edge_offset, width);
    }
    int shared = layout->mirror_bits[layout->ends[2 * m]] & layout->mirror_bits[layout->ends[2 * m + 1]];
    member->thickness = parameters->thickness * (shared ? 0.5 : 1.0);
}

/* The length of a member that one neighbour at its joint makes rigid. Its partial derivatives are with
   respect to the member's width (0), the neighbour's width (1) and the angle between them (2).

   The fillet starts where a disc of the fillet radius touches both members. The member still bends for a
   short way past that point. The remaining length counts as rigid by the share 1 - (width / merged
   width)³. */
static Dual stiffened_length(const Parameters *parameters, double own, double other, double angle) {
    const double min_sine = 0.05; /* keeps the length finite where two members lie on each other */
    Dual width = seed(own, 0), neighbour = seed(other, 1);
    Dual to_own = plus(parameters->fillet_radius, times(0.5, width)),
         to_other = plus(parameters->fillet_radius, times(0.5, neighbour));
    Dual cosine = chain_rule(seed(0, 2), cos(angle), -sin(angle)), start = constant(0);
    if (to_own.v + to_other.v * cosine.v < 0)
        start = square_root(sub(mul(to_other, to_other),
                                mul(to_own, to_own))); /* the fillet ends on the neighbour's round cap */
    else if (to_other.v + to_own.v * cosine.v > 0)
        start = divide(add(to_other, mul(to_own, cosine)),
                       square_root(plus(1 + min_sine * min_sine, times(-1, mul(cosine, cosine)))));
    Dual inside = sub(plus(-parameters->bending_into_fillet * parameters->fillet_radius, start),
                      times(parameters->bending_into_joint, width));
    if (inside.v <= 0) return constant(0);
    Dual rigid = plus(
        1, times(-1, cube(divide(width, plus(parameters->fillet_radius,
                                             add(width, times(parameters->neighbour_share, neighbour)))))));
    /* inside² / sqrt(inside² + c²) tends to `inside`, but has a continuous slope at 0. */
    return mul(rigid,
               divide(mul(inside, inside), length(inside, constant(0.25 * parameters->fillet_radius))));
}

/* Sets the rigid length at one end of member m: the 6-norm, as a smooth maximum, of the lengths that are
   stiffened by all that meets the member there, mirror images included. */
static void find_rigid_length(const Parameters *parameters, const Layout *layout, Member *members, int m,
                              int end) {
    Member *member = &members[m];
    int joint = layout->ends[2 * m + end], count = 1;
    double own = member->end_width[end].v, angle = member->end_angle[end].v, foot_derivative = 0;
    double sum = pow(0.02 * parameters->min_width, 6); /* no link may have zero length */
    Partials *derivative = member->neighbour_derivative[end];
    member->neighbour[end][0] = m;
    derivative[0] = (Partials){0};
    for (int other = -3; other < 2 * layout->members && !layout->solid_region[m]; other++) {
        /* `other` is -3 for the disc round the joint, and -2 and -1 for the strip along its support to
           either side. From 0 on it is 2 member + end. `image` is a line of symmetry, or -1 for the
           original. */
        if (other >= 0 ? layout->ends[other] != joint
                       : !(other == -3 ? layout->pad_radius : layout->foot_height)[joint])
            continue;
        Dual width = constant(2 * (other == -3 ? layout->pad_radius : layout->foot_height)[joint]);
        Dual heading = constant(layout->value[JOINT_VALUES * joint + 2] + other * M_PI);
        if (other >= 0)
            width = members[other / 2].end_width[other % 2],
            heading = members[other / 2].end_angle[other % 2];
        for (int image = -1; image < (other >= 0 ? parameters->mirrors : 0); image++) {
            if (image < 0 ? other == 2 * m + end : !(layout->mirror_bits[joint] >> image & 1)) continue;
            /* A member along the line is its own mirror image. */
            if (image >= 0 && layout->mirror_bits[layout->ends[other ^ 1]] >> image & 1) continue;
            Dual other_heading =
                image < 0 ? heading : plus(parameters->mirror_axis[image] ? 0 : M_PI, times(-1, heading));
            Dual part =
                stiffened_length(parameters, own, width.v, other == -3 ? M_PI : other_heading.v - angle);
            if (part.v <= 0) continue;
            double fifth = part.v * part.v * part.v * part.v * part.v,
                   by_angle = other == -3 ? 0 : fifth * part.d[2];
            sum += fifth * part.v;
            derivative[0] +=
                member->end_width[end].d * (fifth * part.d[0]) - member->end_angle[end].d * by_angle;
            if (other < 0) foot_derivative += by_angle;
            else if (count < MAX_NEIGHBOURS) {
                member->neighbour[end][count] = other / 2;
                derivative[count++] = width.d * (fifth * part.d[1]) + other_heading.d * by_angle;
            }
        }
    }
    double rigid_length = pow(sum, 1.0 / 6);
    for (int n = 0; n < count; n++) derivative[n] *= rigid_length / sum;
    member->neighbours[end] = count;
    member->foot_derivative[end] = foot_derivative * rigid_length / sum;
    member->rigid_length[end] = seed(rigid_length, PARTIAL_RIGID + end);
}

/* Both rigid end zones as shares of the span. Their sum saturates smoothly at 0.9, however short the span. */
static void rigid_shares(const Member *member, Dual share[2]) {
    Dual total = times(1 / 0.9, divide(add(member->rigid_length[0], member->rigid_length[1]), member->span));
    Dual scale = divide(power(plus(1, power(total, 8)), -1.0 / 8), member->span);
    for (int end = 0; end < 2; end++) share[end] = mul(member->rigid_length[end], scale);
}

/* Sets the stations, links and springs of member m. At the share t of the span, the centreline lies span Σ
   bow[k] sin((k + 1) π t) to the left of the chord. */
static void shape_chain(const Parameters *parameters, const Hinges *hinges, const Layout *layout, int m,
                        Member *member) {
    const double *value = member_values(layout, m);
    int H = hinges->count;
    Dual share[2];
    rigid_shares(member, share);
    Dual flexible = plus(1, times(-1, add(share[0], share[1])));
    member->free_length = mul(flexible, member->span);
    for (int end = 0; end < 2; end++) {
        member->x[end * (H + 1)] = end_coordinate(layout, m, end, 0);
        member->y[end * (H + 1)] = end_coordinate(layout, m, end, 1);
        member->along[end * (H + 1)] = times(end, member->span);
        member->width[end * (H + 1)] = member->end_width[end];
    }
    Dual dx = sub(member->x[H + 1], member->x[0]), dy = sub(member->y[H + 1], member->y[0]);
    for (int j = 0; j < H; j++) {
        Dual t = add(share[0], times(hinges->station[j], flexible)), bow = constant(0), slope = constant(0);
        double s1 = sin(M_PI * t.v), c1 = cos(M_PI * t.v), s = s1, c = c1, curve = 0;
        for (int k = 0; k < BOWS; k++) {
            double wave = (k + 1) * M_PI, next = s * c1 + c * s1;
            bow.v += value[k] * s, bow.d[PARTIAL_BOW + k] = s;
            slope.v += value[k] * wave * c, slope.d[PARTIAL_BOW + k] = wave * c;
            curve -= value[k] * wave * wave * s;
            c = c * c1 - s * s1, s = next;
        }
        bow.d += t.d * slope.v, slope.d += t.d * curve;
        member->along[j + 1] = mul(t, member->span);
        member->x[j + 1] = add(member->x[0], sub(mul(t, dx), mul(bow, dy)));
        member->y[j + 1] = add(member->y[0], add(mul(t, dy), mul(bow, dx)));
        Dual logarithm = constant(0);
        for (int k = 0; k < WIDTHS; k++) {
            logarithm.v += hinges->basis[WIDTHS * j + k] * value[BOWS + k];
            logarithm.d[PARTIAL_WIDTH + k] = hinges->basis[WIDTHS * j + k];
        }
        double width = exp(logarithm.v);
        member->width[j + 1] = chain_rule(logarithm, width + 2 * parameters->edge_offset, width);
        Dual arc = mul(member->free_length, length(slope, constant(1)));
        member->spring[j] = times(parameters->modulus * member->thickness / 12 / hinges->weight[j],
                                  divide(cube(member->width[j + 1]), arc));
    }
    for (int i = 0; i <= H; i++) {
        member->dx[i] = sub(member->x[i + 1], member->x[i]);
        member->dy[i] = sub(member->y[i + 1], member->y[i]);
        Dual link = length(member->dx[i], member->dy[i]);
        member->stretch[i] = times(2 / (parameters->modulus * member->thickness),
                                   divide(link, add(member->width[i], member->width[i + 1])));
        member->shear[i] = times(parameters->shear_ratio - 1, divide(member->stretch[i], mul(link, link)));
    }
}

/* Sets the masses at both ends of a member whose chain has been shaped. */
static void weigh_member(double density, int H, Member *member) {
    Dual area = constant(0), moment = constant(0);
    for (int i = 0; i <= H && density; i++) {
        Dual strip = mul(length(member->dx[i], member->dy[i]), add(member->width[i], member->width[i + 1]));
        area = add(area, times(0.5, strip));
        moment = add(moment, times(0.25, mul(strip, add(member->along[i], member->along[i + 1]))));
    }
    member->mass[1] = times(density * member->thickness, divide(moment, member->span));
    member->mass[0] = sub(times(density * member->thickness, area), member->mass[1]);
}

/* Builds every member. The ends come first, because a rigid length depends on the neighbours' ends. */
static void shape_members(const Parameters *parameters, const Hinges *hinges, const Layout *layout,
                          Member *members) {
    for (int m = 0; m < layout->members; m++) shape_ends(parameters, layout, m, &members[m]);
    for (int m = 0; m < layout->members; m++) {
        for (int end = 0; end < 2; end++) find_rigid_length(parameters, layout, members, m, end);
        shape_chain(parameters, hinges, layout, m, &members[m]);
        weigh_member(layout->solid_region[m] ? 0 : parameters->density, hinges->count, &members[m]);
    }
}
