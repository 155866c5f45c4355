"""A sparse Cholesky factorisation on one rank, for the many small systems of thin parts.

MUMPS spends more on each of such a part's small fronts than on their arithmetic. PETSc's own factorisation in
blocks is slow on solids and counts no negative pivots, and CHOLMOD cannot be loaded beside the stack's wheel.
`benchmarks/factorisation.py` compares this one with MUMPS. `interface.h` explains the terms.
"""
