"""The frame that holds a job's part, its bolt holes, and how much it gives. docs/mount.md describes them."""

from cmopt.mount.make import mounting_of
from cmopt.mount.model import bolted
from cmopt.mount.records import Mounting
from cmopt.mount.sweep import swept

__all__ = ["Mounting", "bolted", "mounting_of", "swept"]
