# It needs weed, curl and jq. A site is a data centre, whose volume servers are found as it runs.

# A volume is read-only from its first step to its last, so that no copy misses a write. This
# folder remembers those that were writable.
frozen=$0.frozen

get() {
    curl --silent --show-error --fail --max-time 60 "http://$1"
}

# admin COMMAND...: weed shell ends with status 0 whatever happens, so its words are read.
admin() {
    local output
    output=$(printf '%s\n' lock "$@" unlock | weed shell -master="$master" 2>&1) &&
        [[ $output != *'error: '* && $output != *'unknown command'* ]] || fail "$*: $output"
}

# servers [SITE]: the volume servers of the site, or all of them, with the most room first.
servers() {
    get "$master/dir/status" | jq --exit-status --raw-output --arg centre "${1:+${address[$1]}}" '
        [.Topology.DataCenters[]? | select($centre == "" or .Id == $centre) | .Racks[]?.DataNodes[]?]
        | sort_by(.Volumes - .Max) | .[].Url' || fail "the master knows no server at ${1@Q}"
}

# copies VOLUME [SITE]: a line for each copy, of server, contents, read-only and replication. The
# servers themselves are asked, since the master hears of a change only seconds later.
copies() {
    local all server
    all=$(servers "${2-}")
    for server in $all; do
        get "$server/status" | jq --raw-output --arg server "$server" --argjson id "$1" '
            .Volumes[]? | select(.Id == $id) | .ReplicaPlacement as $placed
            | "\($server) \(.FileCount - .DeleteCount) \(.ReadOnly)"
            + " \($placed.dc // 0)\($placed.rack // 0)\($placed.node // 0)"'
    done
}

# mark VOLUME FLAG COPIES
mark() {
    local server commands=()
    while read -r server _; do
        commands+=("volume.mark -node $server -volumeId $1 $2")
    done <<<"$3"
    admin "${commands[@]}"
}

# freeze VOLUME
freeze() {
    local found
    found=$(copies "$1")
    [[ $found ]] || fail "no server has volume $1"
    ! grep --quiet --invert-match '00$' <<<"$found" ||
        fail "volume $1 is replicated within a data centre, which the plan does not describe"
    if [[ $found == *' false '* ]]; then
        mkdir -p -- "$frozen" && touch -- "$frozen/$1"
        mark "$1" -readonly "$found"
    fi
}

# thaw VOLUME
thaw() {
    local found
    [[ -e $frozen/$1 ]] || return 0
    found=$(copies "$1")
    mark "$1" -writable "$found"
    rm -- "$frozen/$1"
    rmdir -- "$frozen" 2>/dev/null || true
}

# matches COPY OTHER: whether both are there, with the same number of files.
matches() {
    local files others
    read -r _ files _ <<<"$1"
    read -r _ others _ <<<"$2"
    [[ $files && $files == "$others" ]]
}

# copy VOLUME from SOURCE to TARGET. It replaces nothing that the target has.
copy() {
    local volume=$1 source=$3 target=$5 old new room
    say copy "$@"
    old=$(copies "$volume" "$source")
    new=$(copies "$volume" "$target")
    if [[ ! $new ]]; then
        [[ $old ]] || fail "volume $volume is not at ${source@Q}"
        room=$(servers "$target")
        admin "volume.copy -source ${old%% *} -target ${room%%$'\n'*} -volumeId $volume"
        new=$(copies "$volume" "$target")
    fi
    # The source is gone only if an earlier run has checked and deleted it.
    [[ ! $old ]] || matches "$old" "$new" || fail "volume $volume differs at ${source@Q} and ${target@Q}"
}

# delete VOLUME at SITE kept_at KEEPER..., once each keeper has as many of its files.
delete() {
    local volume=$1 site=$3 keeper old kept
    say delete "$@"
    old=$(copies "$volume" "$site")
    [[ $old ]] || return 0
    for keeper in "${@:5}"; do
        kept=$(copies "$volume" "$keeper")
        matches "$old" "$kept" ||
            fail "volume $volume stays at ${site@Q}, since it is missing or differs at ${keeper@Q}"
    done
    admin "volume.delete -node ${old%% *} -volumeId $volume"
}

# replicate VOLUME CODE: a volume takes writes only if its code counts its copies. The change goes
# to the copies that the master knows of, so it is tried until all have it.
replicate() {
    local found _
    say replicate "$@"
    for _ in {1..20}; do
        found=$(copies "$1")
        grep --quiet --invert-match " $2\$" <<<"$found" || return 0
        admin "volume.configure.replication -volumeId $1 -replication $2"
    done
    fail "volume $1 does not take the replication $2"
}
