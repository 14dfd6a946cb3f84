#!/usr/bin/env bash
# Installs what is missing, builds reknit, and shows a cluster of four processes healing.
set -euo pipefail
cd "$(dirname "$0")/.."

deploy/install-packages.sh deploy/packages.txt
deploy/build.sh reknit

demo=(build/bin/reknit run --graph torus:32x32 --algorithm mis --processes 4
  --scenario deploy/quickstart.yaml)
printf '\n$ %s\n\n' "${demo[*]}"
"${demo[@]}"
printf '\nAdd --ui to that command to watch it in a browser, and to break it yourself.\n'
