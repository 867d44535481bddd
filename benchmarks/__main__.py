"""Run the benchmarks named on the command line or, with none named, all but the long studies."""

import subprocess
import sys

COMMANDS = {
    "engine": ["benchmarks.compare"],
    "general": ["benchmarks.general"],
    "tracks": ["benchmarks.tracks", "size"],
    "startup": ["benchmarks.startup"],
    "builds": ["benchmarks.builds"],
}

if unknown := set(sys.argv[1:]) - set(COMMANDS):
    sys.exit(f"BENCH must be among {', '.join(COMMANDS)}; got {', '.join(unknown)}")
for name in sys.argv[1:] or COMMANDS:
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", *COMMANDS[name]], check=True)
