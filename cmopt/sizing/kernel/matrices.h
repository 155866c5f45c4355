/* Dense symmetric matrices, factorised as L D Lᵀ without pivoting. Only the upper triangle is used.

   The first `count` unknowns of an n x n matrix are eliminated. With fewer than n, that is a static
   condensation, and the rest of the matrix is then the stiffness of the remaining unknowns. */

/* Factorises in place. Returns the number of negative pivots. */
static int eliminate(double *K, int n, int count) {
    int negative = 0;
    for (int i = 0; i < count; i++) {
        double *restrict top = K + i * n;
        negative += top[i] < 0;
        top[i] = 1 / top[i];
        for (int j = i + 1; j < n; j++) {
            if (top[j] == 0) continue;
            double share = top[j] * top[i], *restrict below = K + j * n;
            for (int k = j; k < n; k++) below[k] -= share * top[k];
        }
    }
    return negative;
}

/* Passes the forces on the eliminated unknowns on to the later ones. */
static void substitute_forwards(const double *K, int n, int count, double *restrict v) {
    for (int i = 0; i < count; i++) {
        double share = v[i] * K[i * n + i];
        if (share != 0)
            for (int j = i + 1; j < n; j++) v[j] -= share * K[i * n + j];
    }
}

/* Replaces the first `count` entries of v by the solution, given the solution in the later ones. */
static void substitute_backwards(const double *K, int n, int count, double *restrict v) {
    for (int i = n - 1; i >= 0; i--) {
        if (i < count) v[i] *= K[i * n + i];
        for (int j = 0; j < i && j < count; j++) v[j] -= K[j * n + i] * v[i];
    }
}

/* Numbers the entries of `is_fixed` that are free, and gives the others -1. Returns how many are free. */
static int number_free(const int *is_fixed, int count, int *row) {
    int size = 0;
    for (int i = 0; i < count; i++) row[i] = is_fixed[i] ? -1 : size++;
    return size;
}

/* Replaces `count` forces by their displacements. The factorised K has the rows `row`, and `work` n places.
 */
static void solve_free(const double *K, int n, const int *row, int count, double *work, double *values) {
    for (int i = 0; i < count; i++)
        if (row[i] >= 0) work[row[i]] = values[i];
    substitute_forwards(K, n, n, work);
    substitute_backwards(K, n, n, work);
    for (int i = 0; i < count; i++) values[i] = row[i] >= 0 ? work[row[i]] : 0;
}

static double inner_product(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}
