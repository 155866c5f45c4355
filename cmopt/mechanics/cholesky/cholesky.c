/* A right-looking supernodal Cholesky factorisation, as L D L^T without pivoting. interface.h has the terms. */

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "interface.h"

/* Products are formed in tiles of this size, which fit the sixteen vector registers of x86-64. */
enum { LANES = 4, TILE_VECTORS = 3, TILE_ROWS = LANES * TILE_VECTORS, TILE_COLUMNS = 4 };
typedef double Vector __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));
typedef double Tile[TILE_COLUMNS][TILE_ROWS];

typedef struct {
    int first_step, nodes; /* The nodes of its rows. */
    const int *steps;
    int height, width;
    int64_t start;
} Panel;

static int least(int first, int second) { return first < second ? first : second; }

static Panel panel_of(const Supernodes *supernodes, int number, int block)
{
    int nodes = (int)(supernodes->row_starts[number + 1] - supernodes->row_starts[number]);
    return (Panel){
        .first_step = supernodes->first_step[number],
        .nodes = nodes,
        .steps = supernodes->row_steps + supernodes->row_starts[number],
        .height = block * nodes,
        .width = block * (supernodes->first_step[number + 1] - supernodes->first_step[number]),
        .start = supernodes->panel_starts[number],
    };
}

/* A row of L has an entry in each column on the tree's paths from the matrix's own entries up to that row. */
void count_columns(const Graph *graph, int *parents, int *counts, int *last_visit)
{
    for (int step = 0; step < graph->nodes; step++) {
        int node = graph->order[step];
        parents[step] = -1;
        counts[step] = 1;
        last_visit[step] = step;
        for (int64_t entry = graph->starts[node]; entry < graph->starts[node + 1]; entry++) {
            int column = graph->step_of[graph->neighbours[entry]];
            for (; column < step && last_visit[column] != step; column = parents[column]) {
                if (parents[column] < 0) parents[column] = step;
                counts[column]++;
                last_visit[column] = step;
            }
        }
    }
}

/* The same paths are followed from supernode to supernode. */
void list_rows(const Graph *graph, const Supernodes *supernodes, const int *parents, int *work)
{
    int *listed = work, *last_visit = work + supernodes->count;
    memset(listed, 0, supernodes->count * sizeof *listed);
    for (int step = 0; step < graph->nodes; step++) {
        int node = graph->order[step], own = supernodes->of_step[step];
        supernodes->row_steps[supernodes->row_starts[own] + listed[own]++] = step;
        last_visit[own] = step;
        for (int64_t entry = graph->starts[node]; entry < graph->starts[node + 1]; entry++) {
            int number = supernodes->of_step[graph->step_of[graph->neighbours[entry]]];
            while (number < own && last_visit[number] != step) {
                supernodes->row_steps[supernodes->row_starts[number] + listed[number]++] = step;
                last_visit[number] = step;
                number = supernodes->of_step[parents[supernodes->first_step[number + 1] - 1]];
            }
        }
    }
}

/* Copy the matrix's entries into a panel, and clear the rest of it. */
static inline void load_panel(const Graph *graph, int block, Panel panel, const double *blocks,
                              const _Bool *is_held, double *values, int *places)
{
    memset(values, 0, (size_t)panel.height * panel.width * sizeof *values);
    for (int row = 0; row < panel.nodes; row++) places[panel.steps[row]] = block * row;
    for (int own = 0; own < panel.width / block; own++) {
        int step = panel.first_step + own, node = graph->order[step];
        double *columns = values + (int64_t)block * own * panel.height;
        for (int64_t entry = graph->starts[node]; entry < graph->starts[node + 1]; entry++) {
            int other = graph->neighbours[entry];
            if (graph->step_of[other] < step) continue;
            double *target = columns + places[graph->step_of[other]];
            for (int i = 0; i < block; i++)
                for (int j = 0; j < block; j++) {
                    _Bool is_free = !(is_held[block * node + i] | is_held[block * other + j]);
                    target[i * panel.height + j] = is_free ? blocks[(entry * block + i) * block + j] : 0;
                }
        }
        for (int i = 0; i < block; i++)
            if (is_held[block * node + i]) columns[i * panel.height + block * own + i] = 1;
    }
}

/* Some rows of one panel times the transpose of some rows of another, over their first `depth` columns. */
static inline void multiply(const double *left, const double *right, int64_t height, int depth, Tile tile)
{
    Vector sums[TILE_COLUMNS][TILE_VECTORS] = {0};
#pragma GCC unroll 4
    for (int k = 0; k < depth; k++, left += height, right += height)
        for (int j = 0; j < TILE_COLUMNS; j++)
            for (int i = 0; i < TILE_VECTORS; i++) sums[j][i] += ((const Vector *)left)[i] * right[j];
    for (int j = 0; j < TILE_COLUMNS; j++)
        for (int i = 0; i < TILE_VECTORS; i++) ((Vector *)tile[j])[i] = sums[j][i];
}

/* Turn a panel into its columns of L, and leave L D in `scaled`. The result is as for `factorise`. */
static int eliminate(Panel panel, double *restrict values, double *restrict scaled)
{
    int64_t height = panel.height;
    int negative = 0;
    for (int first = 0; first < panel.width; first += TILE_COLUMNS) {
        int columns = least(TILE_COLUMNS, panel.width - first);
        for (int row = first; first > 0 && row < height; row += TILE_ROWS) {
            Tile tile;
            multiply(values + row, scaled + first, height, first, tile);
            for (int j = 0; j < columns; j++)
                for (int i = 0; i < least(TILE_ROWS, panel.height - row); i++)
                    values[(first + j) * height + row + i] -= tile[j][i];
        }
        for (int j = first; j < first + columns; j++) {
            double *column = values + j * height;
            for (int k = first; k < j; k++)
                for (int i = j; i < height; i++) column[i] -= scaled[k * height + i] * values[k * height + j];
            double pivot = column[j];
            if (pivot == 0 || !isfinite(pivot)) return -1;
            negative += pivot < 0;
            for (int i = j + 1; i < height; i++) {
                scaled[j * height + i] = column[i];
                column[i] *= 1 / pivot;
            }
        }
    }
    return negative;
}

/* Subtract the panel's L D L^T from the panels of the later supernodes that its rows belong to. */
static inline void update_later_panels(const Supernodes *supernodes, int block, Panel panel, double *factor,
                                       const double *scaled, int *restrict places)
{
    const double *values = factor + panel.start;
    for (int begin = panel.width / block, end; begin < panel.nodes; begin = end) {
        Panel later = panel_of(supernodes, supernodes->of_step[panel.steps[begin]], block);
        end = begin;
        for (int row = begin, place = 0; row < panel.nodes; row++) {
            while (later.steps[place] != panel.steps[row]) place++;
            for (int i = 0; i < block; i++) places[block * row + i] = block * place + i;
            end += block * place < later.width;
        }
        for (int first = block * begin; first < block * end; first += TILE_COLUMNS)
            for (int row = first; row < panel.height; row += TILE_ROWS) {
                Tile tile;
                multiply(values + row, scaled + first, panel.height, panel.width, tile);
                int rows = least(TILE_ROWS, panel.height - row);
                _Bool is_one_run = rows == TILE_ROWS && places[row + rows - 1] - places[row] == rows - 1;
                for (int j = 0; j < least(TILE_COLUMNS, block * end - first); j++) {
                    double *column = factor + later.start + (int64_t)places[first + j] * later.height;
                    if (is_one_run)
                        for (int i = 0; i < TILE_ROWS; i++) column[places[row] + i] -= tile[j][i];
                    else
                        for (int i = 0; i < rows; i++) column[places[row + i]] -= tile[j][i];
                }
            }
    }
}

static inline __attribute__((always_inline)) int
factorise_blocks(const Graph *graph, const Supernodes *supernodes, int block, const double *blocks,
                 const _Bool *is_held, double *factor, double *work, int *places)
{
    int negative = 0;
    for (int number = 0; number < supernodes->count; number++) {
        Panel panel = panel_of(supernodes, number, block);
        load_panel(graph, block, panel, blocks, is_held, factor + panel.start, places);
    }
    for (int number = 0; number < supernodes->count; number++) {
        Panel panel = panel_of(supernodes, number, block);
        int found = eliminate(panel, factor + panel.start, work);
        if (found < 0) return found;
        negative += found;
        update_later_panels(supernodes, block, panel, factor, work, places);
    }
    return negative;
}

/* The compiler unrolls the loops over a block if it knows the size. */
int factorise(const Graph *graph, const Supernodes *supernodes, const double *blocks, const _Bool *is_held,
              double *factor, double *work, int *places)
{
    switch (graph->block) {
    case 2: return factorise_blocks(graph, supernodes, 2, blocks, is_held, factor, work, places);
    case 3: return factorise_blocks(graph, supernodes, 3, blocks, is_held, factor, work, places);
    default: return factorise_blocks(graph, supernodes, graph->block, blocks, is_held, factor, work, places);
    }
}

static inline __attribute__((always_inline)) void
solve_blocks(const Supernodes *supernodes, int block, const double *factor, double *values,
             double *restrict work)
{
    for (int number = 0; number < supernodes->count; number++) {
        Panel panel = panel_of(supernodes, number, block);
        double *own = values + block * panel.first_step;
        memset(work, 0, panel.height * sizeof *work);
        for (int j = 0; j < panel.width; j++) {
            const double *column = factor + panel.start + (int64_t)j * panel.height;
            double value = own[j] - work[j];
            for (int i = j + 1; i < panel.height; i++) work[i] += column[i] * value;
            own[j] = value / column[j];
        }
        for (int row = panel.width / block; row < panel.nodes; row++)
            for (int i = 0; i < block; i++) values[block * panel.steps[row] + i] -= work[block * row + i];
    }
    for (int number = supernodes->count - 1; number >= 0; number--) {
        Panel panel = panel_of(supernodes, number, block);
        for (int row = 0; row < panel.nodes; row++)
            for (int i = 0; i < block; i++) work[block * row + i] = values[block * panel.steps[row] + i];
        for (int j = panel.width - 1; j >= 0; j--) {
            const double *column = factor + panel.start + (int64_t)j * panel.height;
            double sum = 0;
            for (int i = j + 1; i < panel.height; i++) sum += column[i] * work[i];
            values[block * panel.first_step + j] = work[j] -= sum;
        }
    }
}

void solve(const Graph *graph, const Supernodes *supernodes, const double *factor, double *values, double *work)
{
    switch (graph->block) {
    case 2: solve_blocks(supernodes, 2, factor, values, work); break;
    case 3: solve_blocks(supernodes, 3, factor, values, work); break;
    default: solve_blocks(supernodes, graph->block, factor, values, work);
    }
}
