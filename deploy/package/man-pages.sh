#!/usr/bin/env bash
# Usage: man-pages.sh BIN_DIR OUTPUT_DIR
#
# Writes a man page for each program and command from its --help, so that the two always agree.
set -euo pipefail
shopt -s inherit_errexit
converter=$(dirname "$0")/help-to-man.awk
bin=$1
output=$2

version=$("$bin/reknit" --version)
commands=$("$bin/reknit" --help | awk '/^Subcommands:/, /^$/ { if (/^  [a-z]/) print $1 }')

# page NAME SEE_ALSO PROGRAM [COMMAND]
page() {
  "$bin/$3" "${@:4}" --help |
    awk -v name="$1" -v related="$2" -v version="$version" -f "$converter" |
    gzip -9n >"$output/$1.1.gz"
}

mkdir -p "$output"
rm -f "$output"/reknit*.1.gz
pages=()
for command in $commands; do
  page "reknit-$command" "reknit reknit-node" reknit "$command"
  pages+=("reknit-$command")
done
page reknit-node "reknit reknit-coordinator" reknit-node
page reknit "${pages[*]} reknit-node" reknit
