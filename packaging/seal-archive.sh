#!/bin/sh
# Usage: seal-archive.sh CARGO_ARCHIVE OUTPUT_FOLDER
#
# Writes geoplace.o and libgeoplace.a, which define no global symbol but those that start with
# geoplace_. Cargo's archive also exports Rust's own sqrt, floor and the like, which would shadow the
# host's libm, and carries megabytes that nothing calls. Each function keeps a section of its own, so
# --gc-sections still drops what a program does not call.
#
# It needs an ELF target. To cross-compile, set CROSS_COMPILE to the prefix of that target's binutils,
# and LD if their linker needs flags.
set -eu

archive=$1
object=$2/geoplace.o
sealed=$2/libgeoplace.a
prefix=${CROSS_COMPILE:-}

# readelf, because nm hands members with embedded bitcode to a plugin that may not read them.
exports=$("${prefix}readelf" --syms --wide "$archive" |
    awk '$5 == "GLOBAL" && $NF ~ /^geoplace_/ { print "--undefined=" $NF }')

# On MIPS, --gc-sections would drop .reginfo, which jump tables are relocated by. And code there calls
# a global symbol in a way that cannot reach a local one, so the others are renamed instead.
mips=$("${prefix}readelf" --file-header "$archive" | sed -n '/Machine:.*MIPS/p')
if [ "$mips" ]; then prune=; else prune=--gc-sections; fi

# Without --unique, sections that share a name become one, and a program keeps all of it or none.
# shellcheck disable=SC2086 # They hold several words, or none.
${LD:-${prefix}ld} -r --unique --force-group-allocation $prune $exports "$archive" -o "$object"
if [ "$mips" ]; then
    "${prefix}readelf" --syms --wide "$object" |
        awk '$5 ~ /GLOBAL|WEAK/ && !/ UND | geoplace_/ { print $NF, "geoplace_private_" $NF }' \
            >"$object.names"
    "${prefix}objcopy" --redefine-syms="$object.names" "$object"
fi
"${prefix}objcopy" --wildcard --keep-global-symbol='geoplace_*' --strip-debug \
    --remove-section=.llvmbc --remove-section=.llvmcmd "$object"
rm -f "$sealed"
"${prefix}ar" rcsD "$sealed" "$object"
