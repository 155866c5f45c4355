/* Constraints that keep members apart from each other, both undeformed and in motion.

   A member has stations 0 to H + 1, with link i between stations i and i + 1. Each violation is a missing
   distance, in fillet radii. `solution` is NULL for the undeformed layout. */

/* Whether the segments from a to b and from c to d cross. */
static inline int crosses(Vector a, Vector b, Vector c, Vector d) {
    Vector first = normal(minus(b, a)), second = normal(minus(d, c));
    /* Without a threshold, collinear links would cross by rounding alone. */
    double clearly = -1e-20 * dot(first, first) * dot(second, second);
    return dot(first, minus(c, a)) * dot(first, minus(d, a)) < clearly &&
           dot(second, minus(a, c)) * dot(second, minus(b, c)) < clearly;
}

/* Bit 0 or 1 is set if that end of member m is a joint of this solid region. Region 0 means none. */
static int ends_on_region(const Layout *layout, int m, int region) {
    /* If m is attached to the solid region that n models, the half of m at that end is exempt. */
    int attached = 0;
    for (int k = 0; k < 2 * layout->members && region; k++)
        for (int end = 0; end < 2 && layout->solid_region[k / 2] == region; end++)
            attached |= (layout->ends[k] == layout->ends[2 * m + end]) << end;
    return attached;
}

/* Constrains each station of member m against the link of member n that leaves it the least clearance.
   Near a joint that they share, the clearance is relaxed as described at SEPARATION in clearance.h. */
static void constrain_member_pair(const Model *model, const Solution *solution, const Centreline *centrelines,
                                  int m, int n, Constraints *constraints) {
    const Centreline *own = &centrelines[m], *other = &centrelines[n];
    const Member *first = &model->members[m], *second = &model->members[n];
    const int *ends = model->layout->ends;
    int H = model->hinges->count, own_end = -1, other_end = -1;
    for (int pair = 0; pair < 4; pair++)
        if (ends[2 * m + pair / 2] == ends[2 * n + pair % 2]) own_end = pair / 2, other_end = pair % 2;
    int attached = ends_on_region(model->layout, m, model->layout->solid_region[n]);
    double unit = 1 / model->parameters->fillet_radius,
           gap = solution ? model->parameters->moving_gap : model->parameters->rest_gap;
    int share_joint = own_end >= 0 && !attached;
    double half = !share_joint ? 0 : (first->end_angle[own_end].v - second->end_angle[other_end].v) / 2;
    double opening = !share_joint ? 0 : SEPARATION * fabs(sin(half));
    for (int k = 0; k <= H + 1; k++) {
        if (attached >> (station_of(model->hinges, k) > 0.5) & 1) continue;
        Vector away, best_away = {0, 0}, position = own->position[k];
        nearest_on(other->position[0], other->position[H + 1], position, &away);
        double within = own->radius[k] + other->max_offset + gap + SHAPE_ACTIVE_RANGE / unit;
        within = larger(within, other->max_offset + first->along[k <= H ? k + 1 : k].v -
                                    first->along[k ? k - 1 : k].v);
        if (dot(away, away) > within * within) continue;
        /* A `run` is the distance from the shared joint along the span. `best_run` is 0 unless it relaxes
           the need. */
        double best = -SHAPE_ACTIVE_RANGE, best_share = 0, best_run = 0, best_side = 1;
        double own_run = own_end > 0 ? first->span.v - first->along[k].v : first->along[k].v;
        int best_link = -1;
        for (int i = 0; i <= H; i++) {
            double share = nearest_on(other->position[i], other->position[i + 1], position, &away),
                   squared = dot(away, away), side = 1;
            for (int link = k - 1; link <= k && squared < within * within; link++) {
                int meet = own_end >= 0 && link == own_end * H && i == other_end * H;
                if (link < 0 || link > H || meet ||
                    !crosses(own->position[link], own->position[link + 1], other->position[i],
                             other->position[i + 1]))
                    continue;
                if (!solution) constraints->status = MEMBERS_CROSS;
                /* A station that has moved through the other member is at a negative distance from it. */
                Vector rest = {first->x[k].v - second->x[i].v, first->y[k].v - second->y[i].v};
                double before = dot(normal((Vector){second->dx[i].v, second->dy[i].v}), rest);
                if (before * dot(normal(minus(other->position[i + 1], other->position[i])),
                                 minus(position, other->position[i])) <
                    0)
                    side = -1;
            }
            double need =
                       own->radius[k] + gap + (1 - share) * other->radius[i] + share * other->radius[i + 1],
                   run = 0;
            if (side > 0 && squared > (need + SHAPE_ACTIVE_RANGE / unit) * (need + SHAPE_ACTIVE_RANGE / unit))
                continue;
            if (share_joint) {
                double along = (1 - share) * second->along[i].v + share * second->along[i + 1].v;
                double both = own_run + (other_end ? second->span.v - along : along);
                double grown =
                    (first->width[k].v - first->end_width[own_end].v - second->end_width[other_end].v +
                     (1 - share) * second->width[i].v + share * second->width[i + 1].v) /
                    2;
                if (opening * both + grown < need) need = opening * both + grown, run = both;
                if (both < 1e-6 / unit || (run && side > 0 && (need <= 0 || squared > 1.1 * need * need)))
                    continue;
            }
            double violation = (need - side * sqrt(squared)) * unit;
            if (violation > best)
                best = violation, best_link = i, best_share = share, best_away = away, best_run = run,
                best_side = side;
        }
        if (best_link < 0 || !begin_row(model, constraints, ROW_SHAPE, best)) continue;
        int i = best_link;
        /* On a line of symmetry, a station can lie exactly on a link. `best_away` is then only rounding, and
           gives no direction. */
        double squared = dot(best_away, best_away), share = best_share, by_radius = best_run ? 0 : unit;
        double scale = squared * unit * unit > 1e-20 ? best_side * unit / sqrt(squared) : 0;
        double change = other->radius[i + 1] - other->radius[i];
        if (best_run) {
            Dual before =
                add(times(opening, from_end(second, i, other_end)), radius_growth(second, i, other_end));
            Dual after = add(times(opening, from_end(second, i + 1, other_end)),
                             radius_growth(second, i + 1, other_end));
            double by_angle = unit * best_run * SEPARATION * copysign(0.5, sin(half)) * cos(half);
            constraints->sensitivity.direct[m] +=
                add(times(opening, from_end(first, k, own_end)), radius_growth(first, k, own_end)).d * unit +
                first->end_angle[own_end].d * by_angle;
            constraints->sensitivity.direct[n] +=
                (before.d * (1 - share) + after.d * share) * unit - second->end_angle[other_end].d * by_angle;
            change = after.v - before.v;
        }
        Vector push = {best_away.x * scale, best_away.y * scale},
               along = minus(other->position[i + 1], other->position[i]);
        /* The required distance varies along the link, and the nearest point slides along the link. */
        double slide = share > 0 && share < 1 ? unit * change / dot(along, along) : 0;
        Vector own_derivative = {slide * along.x - push.x, slide * along.y - push.y},
               swing = {slide * best_away.x, slide * best_away.y};
        add_station_term(model, solution, centrelines, m, k, own_derivative, by_radius,
                         &constraints->sensitivity);
        add_station_term(
            model, solution, centrelines, n, i,
            (Vector){(share - 1) * own_derivative.x - swing.x, (share - 1) * own_derivative.y - swing.y},
            (1 - share) * by_radius, &constraints->sensitivity);
        add_station_term(model, solution, centrelines, n, i + 1,
                         (Vector){swing.x - share * own_derivative.x, swing.y - share * own_derivative.y},
                         share * by_radius, &constraints->sensitivity);
        end_row(model, constraints, solution);
    }
}

/* All constraints on clearance in one state. `centrelines` is working memory. */
static void constrain_clearance(const Model *model, const Solution *solution, Centreline *centrelines,
                                Constraints *constraints) {
    const Layout *layout = model->layout;
    for (int m = 0; m < layout->members; m++) trace_centreline(model, solution, m, &centrelines[m]);
    for (int m = 0; m < layout->members; m++) {
        if (!layout->solid_region[m]) constrain_to_surroundings(model, solution, centrelines, m, constraints);
        for (int n = 0; n < layout->members; n++)
            if (m != n && !(layout->solid_region[m] && ends_on_region(layout, n, layout->solid_region[m])))
                constrain_member_pair(model, solution, centrelines, m, n, constraints);
    }
}
