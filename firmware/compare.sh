#!/usr/bin/env bash
# Usage: compare.sh BUILD_FOLDER MACHINE...
#
# Fails unless each machine printed what the host did.
set -euo pipefail
cd "$1"
shift

results() { grep -v '^#' "$1"; }
same() { diff --label "$1" --label "$2" --unified=0 <(results "$1") <(results "$2"); }

# Agreement means little unless the trials end in every way that they can.
for ending in {plan,paper}.*{optimal,feasible,impossible,undecided} 'coded.* coded [1-9]' \
    assign.*{optimal,impossible,undecided}; do
    grep -q "^$ending" host/trials.out || { echo "error: no trial matches $ending" >&2 && exit 1; }
done

for machine in "$@"; do
    same host/trials.out "$machine/trials.out"
    echo "$machine: $(results "$machine/trials.out" | wc -l) calls end as on $(uname -m)"
done

for output in */bulk.out; do
    same host/bulk.out "$output"
    echo "${output%/*}: the bulk search ends with $(cat "$output")"
done

same host/plan.out cortex-m3/plan.out
same host/plan.out cortex-m3/rust.out
echo "the C and Rust examples give the same plan and routes"
