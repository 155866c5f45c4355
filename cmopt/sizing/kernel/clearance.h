/* Constraints that keep members inside the design domain, and clear of the supports and lines of symmetry.

   A member is treated as a disc of half its width at each station: its two joints (0 and H + 1) and its H
   hinges. Each violation is a missing distance, in fillet radii. `solution` is NULL for the undeformed
   layout. */

/* In fillet radii: a constraint on shape is active from this far before its limit. */
static const double SHAPE_ACTIVE_RANGE = 1.0;
/* A member that starts on the domain's boundary has this share of its length in which to get clear of it. */
static const double BOUNDARY_RAMP = 0.35;
/* Near a joint, a member cannot yet have its full clearance from what it meets there. The required
   distance is then relaxed to this share of what a straight member at the same end angle would have, plus
   the growth of its radius. So the member can neither run along its neighbour nor curve back to it. */
static const double SEPARATION = 0.78;
/* In fillet radii: the clearance from the boundary, which covers the distance field's error at corners. */
static const double BOUNDARY_GAP = 0.15;
enum { LINK_SAMPLES = 8 };

/* The stations of one member in one state. */
typedef struct {
    Vector position[MAX_STATIONS];
    double radius[MAX_STATIONS], max_offset; /* max_offset: the largest distance of an edge from the chord */
} Centreline;

/* The position of station k along the flexible length, from 0 to 1. */
static inline double station_of(const Hinges *hinges, int k) {
    return hinges->station[k < 1 ? 0 : k > hinges->count ? hinges->count - 1 : k - 1];
}

/* Returns the share of a segment at which it is nearest to `position`. `away` runs from there to
   `position`. */
static inline double nearest_on(Vector start, Vector end, Vector position, Vector *away) {
    Vector along = minus(end, start), from = minus(position, start);
    double share = clip(dot(from, along) / (dot(along, along) + 1e-300), 0, 1);
    *away = (Vector){from.x - share * along.x, from.y - share * along.y};
    return share;
}

/* Finds the position and radius of each station of member m. */
static void trace_centreline(const Model *model, const Solution *solution, int m, Centreline *centreline) {
    const Member *member = &model->members[m];
    int H = model->hinges->count;
    const int *ends = model->layout->ends + 2 * m;
    Vector moved = {0, 0};
    for (int k = 0; k <= H + 1; k++) {
        centreline->radius[k] = member->width[k].v / 2;
        centreline->position[k] = (Vector){member->x[k].v + moved.x, member->y[k].v + moved.y};
        if (solution && k <= H) {
            Vector link = solution->system.factors[m].link[k];
            moved.x += link.x - member->dx[k].v, moved.y += link.y - member->dy[k].v;
        }
    }
    /* The rotated links fall short of the second joint by their stretch and shear, which is shared out
       evenly. */
    for (int k = 0; solution && k <= H + 1; k++) {
        const double *first = solution->state.joints + 3 * ends[0],
                     *second = solution->state.joints + 3 * ends[1];
        double share = k / (H + 1.0);
        centreline->position[k].x += (1 - share) * first[0] + share * (second[0] - moved.x);
        centreline->position[k].y += (1 - share) * first[1] + share * (second[1] - moved.y);
    }
    for (int end = 0; end < 2; end++)
        centreline->radius[end * (H + 1)] =
            larger(centreline->radius[end * (H + 1)], model->layout->pad_radius[ends[end]]);
    /* The free end of a solid region is square, so the disc there must reach its corners. */
    for (int end = 0; end < 2 && model->layout->solid_region[m]; end++) {
        int beams = 0;
        for (int k = 0; k < 2 * model->layout->members; k++)
            beams += model->layout->solid_region[k / 2] && model->layout->ends[k] == ends[end];
        if (beams == 1) centreline->radius[end * (H + 1)] *= M_SQRT2;
    }
    centreline->max_offset = 0;
    for (int k = 0; k <= H + 1; k++) {
        Vector away;
        nearest_on(centreline->position[0], centreline->position[H + 1], centreline->position[k], &away);
        centreline->max_offset =
            larger(centreline->max_offset, sqrt(dot(away, away)) + centreline->radius[k]);
    }
}

/* Adds the term by_position·position + by_radius radius, for station k of member m, to a sensitivity. */
static void add_station_term(const Model *model, const Solution *solution, const Centreline *centrelines,
                             int m, int k, Vector by_position, double by_radius, Sensitivity *sensitivity) {
    const Member *member = &model->members[m];
    int H = model->hinges->count;
    sensitivity->direct[m] += member->x[k].d * by_position.x + member->y[k].d * by_position.y;
    if (centrelines[m].radius[k] == member->width[k].v / 2)
        sensitivity->direct[m] += member->width[k].d * (by_radius / 2);
    if (!solution) return;
    double share = k / (H + 1.0);
    for (int end = 0; end < 2; end++) {
        double *joint = sensitivity->joints + 3 * model->layout->ends[2 * m + end],
               weight = end ? share : 1 - share;
        joint[0] += weight * by_position.x, joint[1] += weight * by_position.y;
    }
    for (int i = 0; i <= H; i++) {
        Partials along, across;
        double weight = (i < k) - share;
        link_derivatives(member, &solution->system.factors[m], i, by_position, &along, &across);
        sensitivity->direct[m] +=
            (along - member->dx[i].d * by_position.x - member->dy[i].d * by_position.y) * weight;
        add_rotation_term(model, solution, m, i,
                          weight * dot(by_position, normal(solution->system.factors[m].link[i])),
                          sensitivity);
    }
}

/* Interpolates the field bilinearly, or extrapolates it outside its grid. `slope` receives the gradient. */
static double distance_in(const DistanceField *field, Vector position, Vector *slope) {
    double x = (position.x - field->left) / field->spacing, y = (position.y - field->bottom) / field->spacing;
    int i = (int)clip(x, 0, field->columns - 2), j = (int)clip(y, 0, field->rows - 2);
    const double *low = field->distance + j * field->columns + i, *high = low + field->columns;
    x -= i, y -= j;
    double below = low[0] + x * (low[1] - low[0]), above = high[0] + x * (high[1] - high[0]);
    *slope = (Vector){((1 - y) * (low[1] - low[0]) + y * (high[1] - high[0])) / field->spacing,
                      (above - below) / field->spacing};
    return below + y * (above - below);
}

/* The distance along the span from one end of a member to station k. */
static inline Dual from_end(const Member *member, int k, int end) {
    return end ? sub(member->span, member->along[k]) : member->along[k];
}

/* Half the width at station k, less that at one end. */
static inline Dual radius_growth(const Member *member, int k, int end) {
    return times(0.5, sub(member->width[k], member->end_width[end]));
}

/* Requires distance >= share radius + gap for station k, where `distance` is from an obstacle and has the
   gradient `slope`. `end` is the member's end that stands on the obstacle, or -1. `heading` is the angle
   of the obstacle's edge at that end. */
static void constrain_station_distance(const Model *model, const Solution *solution,
                                       const Centreline *centrelines, int m, int k, double distance,
                                       Vector slope, double share, double gap, int end, double heading,
                                       Constraints *constraints) {
    const Member *member = &model->members[m];
    double unit = 1 / model->parameters->fillet_radius, need = share * centrelines[m].radius[k] + gap,
           active_range = SHAPE_ACTIVE_RANGE * share;
    if (distance - need > active_range / unit) return;
    Dual relaxed_need = constant(INFINITY);
    double by_heading = 0;
    if (end >= 0) {
        Dual angle = plus(-heading, member->end_angle[end]),
             run = times(SEPARATION, from_end(member, k, end));
        double by_angle = copysign(1, sin(angle.v)) * cos(angle.v);
        relaxed_need =
            add(mul(run, chain_rule(angle, fabs(sin(angle.v)), by_angle)), radius_growth(member, k, end)),
        by_heading = -run.v * by_angle;
    }
    int is_relaxed = relaxed_need.v < need;
    double violation = ((is_relaxed ? relaxed_need.v : need) - distance) * unit;
    if (violation <= -(is_relaxed ? 0.05 * relaxed_need.v * unit : active_range) ||
        (is_relaxed && relaxed_need.v < 1e-9 * need))
        return;
    if (!begin_row(model, constraints, ROW_SHAPE, violation)) return;
    add_station_term(model, solution, centrelines, m, k, (Vector){-slope.x * unit, -slope.y * unit},
                     is_relaxed ? 0 : share * unit, &constraints->sensitivity);
    if (is_relaxed) constraints->sensitivity.direct[m] += relaxed_need.d * unit;
    double *row = end_row(model, constraints, solution);
    int joint = is_relaxed ? model->layout->ends[2 * m + end] : 0;
    if (is_relaxed && model->layout->foot_height[joint])
        add_value_derivative(model->layout, JOINT_VALUES * joint + 2, by_heading * unit, row);
}

/* Constrains the worst of some points along link k, because a corner or a bolt can lie between two
   stations. */
static void constrain_link_distance(const Model *model, const Solution *solution,
                                    const Centreline *centrelines, int m, int k, const DistanceField *field,
                                    double gap, Constraints *constraints) {
    const Centreline *centreline = &centrelines[m];
    Vector start = centreline->position[k], along = minus(centreline->position[k + 1], start), slope,
           best_slope = {0, 0};
    double unit = 1 / model->parameters->fillet_radius, best = -INFINITY, best_share = 0;
    if (distance_in(field, start, &slope) > sqrt(dot(along, along)) + centreline->max_offset + gap) return;
    for (int sample = 1; sample < LINK_SAMPLES; sample++) {
        double share = (double)sample / LINK_SAMPLES,
               radius = (1 - share) * centreline->radius[k] + share * centreline->radius[k + 1];
        double violation =
            (radius + gap -
             distance_in(field, (Vector){start.x + share * along.x, start.y + share * along.y}, &slope)) *
            unit;
        if (violation > best) best = violation, best_share = share, best_slope = slope;
    }
    if (best < -SHAPE_ACTIVE_RANGE / 2 || !begin_row(model, constraints, ROW_SHAPE, best)) return;
    for (int end = 0; end < 2; end++) {
        double weight = unit * (end ? best_share : 1 - best_share);
        add_station_term(model, solution, centrelines, m, k + end,
                         (Vector){-best_slope.x * weight, -best_slope.y * weight}, weight,
                         &constraints->sensitivity);
    }
    end_row(model, constraints, solution);
}

/* Keeps member m clear of the supports and the lines of symmetry and inside the domain: when undeformed,
   and in motion if the job asks for that. A joint whose position the job prescribes is exempt, as the
   optimiser cannot move it. */
static void constrain_to_surroundings(const Model *model, const Solution *solution,
                                      const Centreline *centrelines, int m, Constraints *constraints) {
    const Parameters *parameters = model->parameters;
    const Layout *layout = model->layout;
    int H = model->hinges->count;
    const int *ends = layout->ends + 2 * m;
    double gap = solution ? parameters->moving_gap : parameters->rest_gap;
    double boundary_gap = solution ? parameters->moving_gap : BOUNDARY_GAP * parameters->fillet_radius;
    int is_confined = !solution || parameters->stays_inside;
    for (int k = 0; k <= H + 1; k++) {
        Vector position = centrelines[m].position[k], slope;
        double t = station_of(model->hinges, k), ramp = 1;
        int nearer = t > 0.5, at_joint = k == 0 || k == H + 1,
            prescribed = at_joint && layout->is_prescribed[ends[nearer]];
        for (int end = 0; end < 2; end++)
            if (layout->on_boundary[ends[end]]) ramp *= clip((end ? 1 - t : t) / BOUNDARY_RAMP, 0, 1);
        if (is_confined && !prescribed && ramp > 0) {
            double distance = distance_in(&parameters->boundary_distance, position, &slope);
            constrain_station_distance(model, solution, centrelines, m, k, distance, slope, ramp,
                                       ramp * boundary_gap, -1, 0, constraints);
        }
        int beside_prescribed =
            (k == 0 && layout->is_prescribed[ends[0]]) || (k == H && layout->is_prescribed[ends[1]]);
        if (k <= H && !beside_prescribed && !layout->on_boundary[ends[nearer]] && is_confined)
            constrain_link_distance(model, solution, centrelines, m, k, &parameters->boundary_distance,
                                    boundary_gap, constraints);
        if (k <= H && !beside_prescribed && !layout->foot_height[ends[0]] && !layout->foot_height[ends[1]])
            constrain_link_distance(model, solution, centrelines, m, k, &parameters->obstacle_distance,
                                    parameters->foot_height + gap, constraints);
        if (!prescribed) {
            int end = layout->foot_height[ends[nearer]]    ? nearer
                      : layout->foot_height[ends[!nearer]] ? !nearer
                                                           : -1;
            double distance = distance_in(&parameters->obstacle_distance, position, &slope);
            double heading = end < 0 ? 0 : layout->value[JOINT_VALUES * ends[end] + 2];
            constrain_station_distance(model, solution, centrelines, m, k, distance, slope, 1,
                                       parameters->foot_height + gap, end, heading, constraints);
        }
        for (int line = 0; line < parameters->mirrors; line++) {
            int first = layout->mirror_bits[ends[0]] >> line & 1,
                second = layout->mirror_bits[ends[1]] >> line & 1;
            if ((first && second) || (prescribed && !solution)) continue;
            double side = parameters->mirror_side[line];
            slope = parameters->mirror_axis[line] ? (Vector){0, side} : (Vector){side, 0};
            constrain_station_distance(model, solution, centrelines, m, k,
                                       dot(slope, position) - side * parameters->mirror_position[line], slope,
                                       1, gap / 2,
                                       first    ? 0
                                       : second ? 1
                                                : -1,
                                       parameters->mirror_axis[line] ? 0 : M_PI / 2, constraints);
        }
    }
}
