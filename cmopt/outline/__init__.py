"""Turns a density field into a sharp outline, and analyses that outline on a body-fitted mesh.

`make.make_part` is the entry point.
"""
