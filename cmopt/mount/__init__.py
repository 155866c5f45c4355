"""The geometry of the frame that holds a job's part, and of its bolts. See docs/reference/mount.md."""
