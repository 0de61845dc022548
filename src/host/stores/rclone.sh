# A copy lies here until it is whole, so that no reader gets a part of it.
staging=.geoplace-staging

# list PATH: the file, or the files under the folder. Nothing if it is not there.
list() {
    local output status=0
    output=$(rclone lsf --recursive --files-only -- "$1" 2>/dev/null) || status=$?
    ((status == 0 || status == 3)) || fail "cannot list ${1@Q}; rclone lsf says why"
    printf %s "$output"
}

# matches FILE SITE OTHER: whether all that SITE has of FILE is at OTHER, with the same content.
matches() {
    local folder=${1%"${1##*/}"} report
    local paths=("${address[$2]}$1" "${address[$3]}$folder")
    report=$(rclone check --one-way --combined - -- "${paths[@]}" 2>&1) || return 1
    # A check that compares nothing succeeds too.
    [[ $'\n'$report == *$'\n= '* ]] || return 1
    # Stores that share no kind of hash are compared byte by byte.
    if [[ $report == *'could not be checked'* || $report == *'No common hash'* ]]; then
        rclone check --quiet --one-way --download -- "${paths[@]}"
    fi
}

# copy FILE from SOURCE to TARGET. It replaces nothing that the target has.
copy() {
    local file=$1 source=$3 target=$5 found
    say copy "$@"
    found=$(list "${address[$target]}$file")
    if [[ $found ]]; then
        # The source is gone only if an earlier run has checked and deleted it.
        found=$(list "${address[$source]}$file")
        if [[ ! $found ]] || matches "$file" "$source" "$target"; then return; fi
    fi
    local staged=${address[$target]}$staging/$file
    rclone copyto --checksum -- "${address[$source]}$file" "$staged"
    rclone moveto --ignore-existing -- "$staged" "${address[$target]}$file"
    matches "$file" "$source" "$target" || fail "${file@Q} differs at ${source@Q} and ${target@Q}"
}

# delete FILE at SITE kept_at KEEPER..., once each keeper has all that would be lost.
delete() {
    local file=$1 site=$3 keeper found
    say delete "$@"
    found=$(list "${address[$site]}$file")
    [[ $found ]] || return 0
    for keeper in "${@:5}"; do
        matches "$file" "$site" "$keeper" ||
            fail "${file@Q} stays at ${site@Q}, since it is missing or differs at ${keeper@Q}"
    done
    if [[ $file == */ ]]; then
        # What was written to the folder since it was listed has not been checked, and stays.
        rclone delete --files-from-raw - -- "${address[$site]}$file" <<<"$found"
    else
        rclone deletefile -- "${address[$site]}$file"
    fi
}

# apart SITE...: stops if a mark left at one of them shows at another site. Two remotes for one
# place would pass for two copies, and a deletion would take both.
apart() {
    local marks=$staging/run-$$-$RANDOM/ site found
    local -A mark=()
    for site; do
        mark[$site]=${#mark[@]}
        rclone touch -- "${address[$site]}$marks${mark[$site]}"
    done
    for site in "${!address[@]}"; do
        found=$(list "${address[$site]}$marks")
        [[ $found == "${mark[$site]-}" ]] || fail "${site@Q} is the same place as another site"
    done
}

# tidy SITE...: removes what is left in the staging folders.
tidy() {
    local site
    for site; do
        rclone purge -- "${address[$site]}$staging" 2>/dev/null || true
    done
}
