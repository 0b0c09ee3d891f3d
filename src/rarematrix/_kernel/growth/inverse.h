/* Growth of one matrix at a time, with its inverse carried along. Serves every model.
 *
 * With y = Ha, y_i = 1 and the pivot d = M_ii - q, the inverse with row i is G = H + yy' / d.
 * With g = G[i], the inverse without it is H = G - gg' / g_i. */
#pragma once
#include "row.h"

/* If the wall allows an entry less than this many scales of its law, most random walk steps would
 * hit it. The entry is then proposed uniformly from the interval that is allowed. */
#define NARROW 4

/* The longest random walk step of an entry, in scales of its law. A step is this times u |u| for
 * a uniform u, so that many are short. */
#define LONGEST_STEP 2

/* The share of single-entry proposals drawn from the law itself. Only they enter or leave zero. */
#define INDEPENDENT_SHARE 0.25

typedef struct {
    Row row;
    double *entries;  /* the lower triangle of X */
    double *y, *g;
    double pivot;     /* of the row that y has yet to add to h; infinite if there is none */
    int *active;      /* workspace: the places at which a vector is not zero */
} Matrix;

/* h += yy' / pivot - gg' * fall. A sparse matrix leaves most rows alone. */
static void update(Matrix *m, double fall) {
    Row *w = &m->row;
    const double *y = m->y, *g = m->g;
    double rise = 1 / m->pivot;
    int n = w->n, count = 0;
    /* Listed without a branch, which zeros at random places would defeat. */
    for (int i = 0; i < n; i++) {
        m->active[count] = i;
        count += (y[i] != 0) | (g[i] != 0);
    }
    for (int k = 0; k < count; k += 2) {
        int i = m->active[k], l = k + 1 < count ? m->active[k + 1] : w->stride;
        double *first = w->h + i * w->stride, *second = w->h + l * w->stride;
        double a = y[i] * rise, b = g[i] * fall, c = y[l] * rise, d = g[l] * fall;
        for (int j = 0; j < n; j += LANES) {
            lanes up = AT(y, j), down = AT(g, j);
            AT(first, j) = AT(first, j) + a * up - b * down;
            AT(second, j) = AT(second, j) + c * up - d * down;
        }
    }
    m->pivot = INFINITY;
}

/* Make h the inverse without row i, which is a new one if i = n, and list its free entries. */
static void open_row(Matrix *m, int i) {
    Row *w = &m->row;
    const Setup *s = w->setup;
    size_t bytes = PADDED(w->n + 1) * sizeof(double);
    if (i < w->n) {
        memcpy(m->g, w->h + i * w->stride, bytes);
        add_multiple(m->g, m->y[i] / m->pivot, m->y, w->n);
        update(m, 1 / m->g[i]);
        for (int j = 0; j < w->n; j++) w->h[j * w->stride + i] = 0;
        memset(w->h + i * w->stride, 0, bytes);
    } else {
        memset(m->g, 0, bytes);
        update(m, 0);
        w->n++;
    }
    w->offset = 0;
    if (!s->scale) {
        w->free = w->n - 1;
        for (int j = 0; j < w->free; j++) w->columns[j] = j < i ? j : j + 1;
        return;
    }
    w->free = 0;
    memset(w->fixed, 0, bytes);
    for (int j = 0; j < w->n; j++) {
        if (j == i) continue;
        w->columns[w->free] = j;
        w->scales[w->free] = scale_at(s, i, j);
        if (scale_at(s, i, j) != 0) w->free++;
        if (mean_at(s, i, j) != 0)
            add_multiple(w->fixed, mean_at(s, i, j), w->h + j * w->stride, w->n);
    }
    for (int j = 0; j < w->n; j++) w->offset += mean_at(s, i, j) * w->fixed[j];
}

/* Counting without a branch lets the compiler use vectors. */
static inline int count_nonzero(const Row *w) {
    long nonzero = 0;
    for (int j = 0; j < w->free; j++) nonzero += w->x[j] != 0;
    return nonzero;
}

/* Copy the free entries of row i into x. Returns how many are not zero. */
static int read_row(Matrix *m, int i) {
    Row *w = &m->row;
    int j = w->setup->scale ? 0 : i; /* all entries before this one are free */
    memcpy(w->x, m->entries + triangle(i), j * sizeof(double));
    for (; j < w->free; j++) w->x[j] = m->entries[place(i, w->columns[j])];
    return count_nonzero(w);
}

/* y = Ha. Returns q. */
static double border(Matrix *m) {
    Row *w = &m->row;
    double form = w->offset;
    int count = 0;
    memcpy(m->y, w->fixed, PADDED(w->n) * sizeof(double));
    /* Listed without a branch, as in `update`. */
    for (int j = 0; j < w->free; j++) {
        m->active[count] = j;
        count += w->x[j] != 0;
    }
    for (int k = 0; k < count; k++) {
        int j = m->active[k];
        add_multiple(m->y, w->scales[j] * w->x[j], w->h + w->columns[j] * w->stride, w->n);
    }
    for (int k = 0; k < count; k++) {
        int j = m->active[k];
        form += w->scales[j] * w->x[j] * (m->y[w->columns[j]] + w->fixed[w->columns[j]]);
    }
    return form;
}

/* Write the row, and draw its corner. Returns the pivot's share of M_ii. */
static double close_row(Matrix *m, int i, const Corner *corner, double form) {
    Row *w = &m->row;
    int j = w->setup->scale ? 0 : i;
    memcpy(m->entries + triangle(i), w->x, j * sizeof(double));
    for (; j < w->free; j++) m->entries[place(i, w->columns[j])] = w->x[j];
    double top = height(corner, m->entries[place(i, i)] = draw_corner(corner, w->random, form));
    m->y[i] = 1;
    m->pivot = top - form;
    return m->pivot / top;
}

typedef struct {
    int index;            /* -1 if every try failed */
    double ln_mean;       /* of the tries' weights */
    double concentration; /* the sum of the squares of their shares */
} Choice;

/* ln of the Gaussian factor that biases the number of nonzero pairs, when it misses the wanted one
 * by this much. An infinite stiffness allows no miss. */
static inline double ln_pair_bias(double miss, double stiffness) {
    return miss == 0 ? 0 : -stiffness * miss * miss / 2;
}

/* Make tries, and put one in x with a chance in proportion to its weight.
 * A stiffness above zero biases the number of its nonzero entries towards `wanted`. */
static Choice choose_row(Row *w, const Corner *corner, int tries, int keep, double wanted,
                         double stiffness) {
    int tilted = w->stage->proposal == TILTED && w->stage->variance > 0, t;
    if (tilted) tries = PADDED(tries);
    (tilted ? tilted_tries : plain_tries)(w, tries, keep);
    for (t = 0; stiffness > 0 && t < tries; t++)
        w->ln_weights[t] += ln_pair_bias(w->nonzero[t] - wanted, stiffness);
    for (t = tries; t < PADDED(tries); t++) w->ln_weights[t] = -INFINITY, w->forms[t] = 0;
    lanes peaks = ALL(-INFINITY), sums = {0}, squares = {0};
    for (t = 0; t < tries; t += LANES)
        peaks = larger(AT(w->ln_weights, t) += ln_room(corner, AT(w->forms, t)), peaks);
    double peak = -INFINITY;
    EACH(lane) peak = peaks[lane] > peak ? peaks[lane] : peak;
    if (!isfinite(peak)) return (Choice){-1, -INFINITY, 1};
    double *weights = w->ln_weights;
    for (t = 0; t < tries; t += LANES) {
        lanes weight = AT(weights, t) = exponential(AT(weights, t) - peak);
        sums += weight;
        squares += weight * weight;
    }
    double sum = total(sums), level = sum * next_uniform(w->random);
    for (t = 0; t < tries - 1 && (level -= weights[t]) > 0;) t++;
    while (weights[t] == 0) t--;
    (tilted ? take_tilted : take_plain)(w, t);
    return (Choice){t, keep ? 0 : peak + log(sum / tries), total(squares) / (sum * sum)};
}

/* A Metropolis step for each entry under the wall, with the corner held. Returns the new q.
 * The interval that the wall allows depends on the other entries alone. */
static double move_entries(Matrix *m, double form, double top) {
    Row *w = &m->row;
    Random *r = w->random;
    const Law *law = &w->setup->off_diagonal;
    for (int j = 0; j < w->free; j++) {
        const double *h = w->h + w->columns[j] * w->stride;
        double own = h[w->columns[j]], slope = m->y[w->columns[j]], scale = w->scales[j];
        double old = w->x[j], value, ln_ratio = 0;
        if (law->kind == DISCRETE || next_uniform(r) < INDEPENDENT_SHARE) {
            value = next_uniform(r) < w->stage->density ? draw_below(law, r, INFINITY) : 0;
        } else if (old == 0) {
            continue;
        } else {
            double half = sqrt(slope * slope + (top - form) * own) / (own * fabs(scale));
            double step = 2 * next_uniform(r) - 1;
            value = 2 * half < NARROW * law->scale
                        ? old - slope / (own * scale) + step * half
                        : old + LONGEST_STEP * step * fabs(step) * law->scale;
            ln_ratio = log_density(law, value) - log_density(law, old);
        }
        double change = scale * (value - old), next = form + change * (2 * slope + change * own);
        if (change != 0 && next < top && (ln_ratio >= 0 || ln_ratio > -next_exponential(r))) {
            add_multiple(m->y, change, h, w->n);
            w->x[j] = value;
            form = next;
        }
    }
    return form;
}

/* Move row i. A redraw lets the present row compete with new tries, which keeps the target. */
static void visit_row(Matrix *m, int i, int redraw, Report *report) {
    Row *w = &m->row;
    const Stage *stage = w->stage;
    Corner corner = corner_of(w->setup, i, i == stage->start - 1 ? stage->lift_before : 0);
    open_row(m, i);
    report->nonzero -= read_row(m, i);
    double wanted = stage->target_pairs_before - report->nonzero;
    int moved = 0;
    if (redraw) {
        Choice choice = choose_row(w, &corner, stage->redraw_tries, 1, wanted,
                                   stage->stiffness_before);
        moved = choice.index > 0; /* Try 0 is the present row. */
    }
    double form = border(m);
    if (stage->entrywise) {
        double x = moved ? draw_corner(&corner, w->random, form) : m->entries[place(i, i)];
        form = move_entries(m, form, height(&corner, x));
    }
    close_row(m, i, &corner, form);
    report->nonzero += count_nonzero(w);
    if (moved) report->moved++;
}

/* Lower the wall of the last row. With the corner integrated out, the weight is a ratio of F. */
static void lower_last_wall(Matrix *m, Report *report) {
    Row *w = &m->row;
    int i = w->n - 1;
    Corner before = corner_of(w->setup, i, w->stage->lift_before);
    Corner after = corner_of(w->setup, i, w->stage->lift_after);
    open_row(m, i);
    read_row(m, i);
    lanes form = ALL(report->form = border(m));
    report->ln_weight = (ln_room(&after, form) - ln_room(&before, form))[0];
    if (report->ln_weight > -INFINITY) report->least_pivot = close_row(m, i, &after, form[0]);
}

/* Add a row, chosen among tries, and multiply the matrix's weight by their mean weight. */
static void add_row(Matrix *m, Report *report) {
    Row *w = &m->row;
    const Stage *stage = w->stage;
    int i = w->n, last = i == stage->end - 1;
    Corner corner = corner_of(w->setup, i, last ? stage->lift_after : 0);
    open_row(m, i);
    double wanted = stage->target_pairs_after - report->nonzero;
    Choice choice = choose_row(w, &corner, stage->tries, 0, wanted,
                               last ? stage->stiffness_after : 0);
    report->ln_weight += choice.ln_mean;
    if (last) {
        report->tried_form = w->forms[0];
        report->concentration = choice.concentration;
    }
    if (choice.index < 0) return;
    report->nonzero += report->row_nonzero = w->nonzero[choice.index];
    for (int j = 0; last && j < w->free; j++) report->row_squares += w->x[j] * w->x[j];
    double share = close_row(m, i, &corner, report->form = border(m));
    report->pivot = m->pivot;
    if (share < report->least_pivot) report->least_pivot = share;
}

/* One stage for one matrix: invert it, move it, and add rows. A matrix that rounding has put
 * on the wall, or for which every try fails, ends with no weight. */
static void grow_by_inverse(Matrix *m, Report *report, double *path) {
    Row *w = &m->row;
    const Stage *stage = w->stage;
    int start = stage->start, alive = 1;
    memset(w->h, 0, stage->end * w->stride * sizeof(double));
    memset(m->y, 0, w->stride * sizeof(double));
    memset(w->fixed, 0, w->stride * sizeof(double));
    m->pivot = INFINITY;
    w->n = 0;
    for (int i = 0; alive && i < start; i++) {
        Corner corner = corner_of(w->setup, i, i == start - 1 ? stage->lift_before : 0);
        open_row(m, i);
        report->nonzero += read_row(m, i);
        m->pivot = height(&corner, m->entries[place(i, i)]) - border(m);
        m->y[i] = 1;
        alive = m->pivot > 0;
    }
    int first = next_uniform(w->random) * start;
    for (int k = 0; alive && k < stage->visits; k++) {
        visit_row(m, (first + k) % start, k < stage->redraws, report);
        alive = m->pivot > 0;
    }
    /* The bias under which the matrix was moved is divided out. The last row brings the new one. */
    double surplus = report->nonzero - stage->target_pairs_before;
    report->ln_weight = -ln_pair_bias(surplus, stage->stiffness_before);
    if (alive && stage->end == start) lower_last_wall(m, report);
    while (alive && w->n < stage->end) {
        add_row(m, report);
        alive = m->pivot > 0 && report->ln_weight > -INFINITY;
        if (alive) *path++ = report->ln_weight;
    }
    if (!(alive && report->ln_weight > -INFINITY)) report->ln_weight = -INFINITY;
}
