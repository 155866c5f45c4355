"""Analyses any outline against a job, and gives the verdict. It knows nothing of how the outline was found.

`verify.py` is the place to start.
"""
