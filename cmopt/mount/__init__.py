"""The frame that holds a job's part, and the bolts that hold the frame. Geometry only; see docs/mount.md."""
