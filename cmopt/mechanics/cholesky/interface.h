/* The functions of cholesky.c. cffi reads this file too, so it has no preprocessor lines.

   A node is a group of rows that have the same pattern, such as the x and y of one point of a mesh. A matrix
   is given by square blocks between nodes, in compressed rows, with both of its triangles. */

typedef struct {
    int nodes;
    int block;              /* The rows of one node. */
    const int64_t *starts;  /* Where each node's blocks begin. The last entry is their number. */
    const int *neighbours;  /* For each block, the node of its columns. */
    const int *order;       /* The nodes in the order of their elimination. */
    const int *step_of;     /* For each node, its place in that order, which is called its step. */
} Graph;

/* A supernode is a run of steps whose columns of L have the same rows below the run. Those columns are stored
   together as a dense panel, column by column. The panel's first rows are those of the run itself. */
typedef struct {
    int count;
    const int *first_step;       /* Of each supernode. The last entry is the number of nodes. */
    const int *of_step;          /* For each step, its supernode. */
    const int64_t *row_starts;   /* Where each supernode's entries of `row_steps` begin. */
    int *row_steps;              /* The steps of the nodes in each panel's rows, ascending. */
    const int64_t *panel_starts; /* Where each panel begins in the factor. */
} Supernodes;

/* The arrays of the factor and of the work must have this many spare entries, which are read but not used. */
enum { SPARE_ENTRIES = 16 };

/* For each step: its parent in the elimination tree or -1, and the number of nodes in its columns of L. */
void count_columns(const Graph *graph, int *parents, int *counts, int *work);

/* Fill in `row_steps`. The work has two entries for each supernode. */
void list_rows(const Graph *graph, const Supernodes *supernodes, const int *parents, int *work);

/* Factorise as L D L^T, with D in the place of L's unit diagonal. Held rows and columns count as those of the
   unit matrix. Returns the number of negative pivots, or -1 if one is zero or not finite. The work is as large
   as the largest panel, and `places` has an entry for each row. */
int factorise(const Graph *graph, const Supernodes *supernodes, const double *blocks, const _Bool *is_held,
              double *factor, double *work, int *places);

/* Replace a right-hand side, in the order of the steps, by the solution. */
void solve(const Graph *graph, const Supernodes *supernodes, const double *factor, double *values,
           double *work);
