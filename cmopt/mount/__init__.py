"""The frame that holds a job's part, and its bolts. Geometry only; docs/mount.md describes them."""
