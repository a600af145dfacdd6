"""Check that a wheel holds every module of our packages, each marked as typed, and no other."""

import sys
import zipfile
from pathlib import Path

root = Path(__file__).resolve().parents[1]
wanted = set()
for package in root / "classgroups", *root.glob("plugins/classgroups_*"):
    files = [package / "py.typed", *package.rglob("*.py")]
    wanted |= {file.relative_to(package.parent).as_posix() for file in files}
with zipfile.ZipFile(sys.argv[1]) as wheel:
    found = {name for name in wheel.namelist() if ".dist-info/" not in name}
if found != wanted:
    sys.exit(
        f"the wheel lacks {sorted(wanted - found)}, and should not have {sorted(found - wanted)}"
    )
