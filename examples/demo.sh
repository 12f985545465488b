#!/usr/bin/env bash
# Runs a simulation, declares its restart files, prunes them as it goes, and resumes from a survivor.
# Usage: examples/demo.sh FOLDER_OF_PROGRAMS
set -euo pipefail
PATH=$(cd "$1" && pwd):$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir run again

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}

echo "Heat spreads along a rod. The simulation writes a restart file every 100 steps."
show example-heat run 2000
show evenkeep init run --keep 8
show evenkeep prune run --apply

printf '\nThe run goes on, and is pruned now and then.\n\n'
for stop in 2000:5000 5000:12000 12000:30000; do
  example-heat run "${stop#*:}" "run/heat.${stop%:*}.restart"
  evenkeep prune run --apply | tail -n 3
done
show evenkeep prune run
show evenkeep latest run

printf '\nResuming from an old survivor gives the same answer.\n'
survivor=$(evenkeep latest run --at-or-before 15000)
show example-heat again 30000 "$survivor"
cmp run/heat.30000.restart again/heat.30000.restart
