/* Constraints that keep beam theory valid: each member is slender, tapers gently, and meets others at open
   angles. They apply to the undeformed layout. */

/* The violation of an angle of 0. Those of lengths are in fillet radii, so it counts as so many of them. */
static const double ANGLE_WEIGHT = 3;

/* Requires shortfall <= 0, for a length that depends on the dimensions of member m alone. */
static void constrain_shortfall(const Model *model, int m, Dual shortfall, Constraints *constraints) {
    Dual violation = times(1 / model->parameters->fillet_radius, shortfall);
    if (violation.v < -SHAPE_ACTIVE_RANGE / 2 || !begin_row(model, constraints, ROW_SHAPE, violation.v))
        return;
    constraints->sensitivity.direct[m] = violation.d;
    end_row(model, constraints, NULL);
}

/* Constrains the angles between member m and the other members at its joints, its support and its mirror
   image. */
static void constrain_angles(const Model *model, int m, Constraints *constraints) {
    const Layout *layout = model->layout;
    for (int own = 2 * m; own < 2 * m + 2; own++)
        for (int other = -1 - model->parameters->mirrors; other < 2 * layout->members; other++) {
            /* `own` and `other` are 2 member + end. An `other` of -1 is the support, and lower ones are
               lines of symmetry. */
            int joint = layout->ends[own], line = -2 - other;
            Dual heading = model->members[m].end_angle[own % 2],
                 other_heading = constant(layout->value[JOINT_VALUES * joint + 2]);
            if (other >= 0) {
                if (layout->ends[other] != joint || (other >= own && !layout->solid_region[other / 2]) ||
                    other == own)
                    continue;
                other_heading = model->members[other / 2].end_angle[other % 2];
            } else if (line >= 0) {
                if (!((layout->mirror_bits[joint] & ~layout->mirror_bits[layout->ends[own ^ 1]]) >> line & 1))
                    continue;
                other_heading = constant(model->parameters->mirror_axis[line] ? 0 : M_PI / 2);
            } else if (!layout->foot_height[joint] || layout->pad_radius[joint]) continue;
            double angle = remainder(heading.v - other_heading.v, other >= 0 ? 2 * M_PI : M_PI);
            double unit = (line >= 0 ? 2 : 1) * ANGLE_WEIGHT / model->parameters->min_angle,
                   derivative = -copysign(unit, angle);
            double violation = ANGLE_WEIGHT - fabs(angle) * unit;
            if (violation < -SHAPE_ACTIVE_RANGE || !begin_row(model, constraints, ROW_SHAPE, violation))
                continue;
            constraints->sensitivity.direct[m] += heading.d * derivative;
            if (other >= 0) constraints->sensitivity.direct[other / 2] -= other_heading.d * derivative;
            double *row = end_row(model, constraints, NULL);
            if (other == -1) add_value_derivative(layout, JOINT_VALUES * joint + 2, -derivative, row);
        }
}

/* Constrains the span, the end angles and the taper of member m. */
static void constrain_proportions(const Model *model, int m, Constraints *constraints) {
    const Member *member = &model->members[m];
    const Parameters *parameters = model->parameters;
    int H = model->hinges->count;
    Dual mean = constant(0);
    for (int j = 0; j < H; j++) mean = add(mean, times(model->hinges->weight[j], member->width[j + 1]));
    Dual needed =
        add(plus(2 * parameters->fillet_radius, times(parameters->min_slenderness, mean)),
            times(1 / parameters->max_rigid_share, add(member->rigid_length[0], member->rigid_length[1])));
    constrain_shortfall(model, m, sub(needed, member->span), constraints);
    constrain_angles(model, m, constraints);
    for (int j = 0; j + 2 < H; j += 2) {
        Dual change = sub(member->width[j + 3], member->width[j + 1]);
        double run = parameters->max_taper * (model->hinges->station[j + 2] - model->hinges->station[j]);
        Dual shortfall = sub(times(copysign(1, change.v), change), times(run, member->free_length));
        if (shortfall.v > -0.5 * run * member->free_length.v)
            constrain_shortfall(model, m, shortfall, constraints);
    }
}
