"""Predicts how the made parts of one drawing scatter, and what share of them meets the job."""
