"""Designs a gripper to a job: push the handle 6 mm, and the jaws close as far, straight, against a workpiece.

    python demos/gripper.py [FOLDER]
    mpirun -n 2 python demos/gripper.py [FOLDER]

Copy this file and change the space, the motion, the drive or the requirements.
"""

import sys

import cmopt

problem = cmopt.Problem(
    name="Long-stroke parallel gripper",
    gravity="+x",  # the jaws point down
    domain=cmopt.Domain(size=(80, 40), thickness=8),  # the upper half, in mm; y = 0 is the line of symmetry
    material=cmopt.Material(preset="PETG"),
    supports=[cmopt.Support(box=((0, 20), (0, 40))), cmopt.Support(box=((0, 0), (60, 0)), fix=("y",))],
    regions=[cmopt.Region(box=((60, 0), (80, 10)), keep="void")],
    points=[
        cmopt.Point(name="handle", at=(2, 0), x="a"),
        cmopt.Point(name="jaw", at=(78, 12), x="0", y="-a"),
    ],
    motion=cmopt.Motion(range=(0, 6)),
    drive=cmopt.Drive(by="handle.x", coupling="rigid", max_force=30),  # N, on this half
    load_cases=[cmopt.LoadCase(name="gripping and pulling", forces={"jaw.y": 3, "jaw.x": 1.5})],
    requirements=cmopt.Requirements(path_tolerance=0.02, load_tolerance=0.45),
    optimization=cmopt.Optimization(min_thickness=0.8),
)

if __name__ == "__main__":
    result = cmopt.run(problem, sys.argv[1] if len(sys.argv) > 1 else "runs/gripper", overwrite=True)
    sys.exit(0 if result.part and result.part.works else 1)
