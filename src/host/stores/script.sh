#!/usr/bin/env bash
# Takes a store from today's placement to a plan of geoplace. The steps are at the end.
#
# Usage: bash THIS_SCRIPT [COMMAND...]
#
# COMMAND switches the routes. It gets one more argument, `moving` or `planned`, and returns once
# every site reads by those routes. With no COMMAND, the script stops where it would be called, and
# has deleted nothing. Give `true` if no routes depend on the placement.
#
# The script stops at the first failure. Run it again, and it passes over what is done.
set -euo pipefail
shopt -s inherit_errexit

switch=("$@")
declare -A address

fail() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

say() {
    printf '%s\n' "$1$(printf ' %q' "${@:2}")"
}

site() {
    address[$1]=$2
}

switch_routes() {
    if ((${#switch[@]} == 0)); then
        echo "stopped before any deletion: run again with the command that switches the routes" >&2
        exit 3
    fi
    say switch_routes "$1"
    "${switch[@]}" "$1" || fail "the routes were not switched"
}
