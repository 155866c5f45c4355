"""Designs a part for a job as a beam layout: joints, and the curved and tapered members between them.

`domain` holds what all layouts of a job share. `search` generates and edits layouts, and `optimiser` sizes
each one: it sets the joints' places and the members' shapes so as to minimise the `objective`, which the beam
model in `beams` evaluates. `outline` draws the result. This package writes no results and prints nothing.
"""
