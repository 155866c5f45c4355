"""The test piece of `cmopt coupon`: its drawing, and the figures for a job that its readings give."""
