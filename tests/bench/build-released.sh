#!/usr/bin/env bash
# Builds the released commit's reknit as build/released/build/bin/reknit, unless it is there.
set -euo pipefail
cd "$(dirname "$0")/../.."
commit=2be8a9b
folder=build/released

[[ ! -x $folder/build/bin/reknit ]] || exit 0
if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
  echo "The released commit $commit is not here, so the part 'rows' will be left out. Use a full" \
    "clone (git fetch --unshallow), or put that commit's program at $folder/build/bin/reknit." >&2
  exit 0
fi
echo "Building the released commit $commit, once" >&2
mkdir -p "$folder"
git archive "$commit" | tar -x -C "$folder"
cmake -S "$folder" -B "$folder/build" -G Ninja -DREKNIT_TESTS=OFF >/dev/null
cmake --build "$folder/build" --parallel "$(nproc)" --target reknit >/dev/null
