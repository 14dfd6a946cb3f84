#!/usr/bin/env bash
# Builds the given target, or everything, into build/. A build that is already set up there keeps
# its settings.
set -euo pipefail
cd "$(dirname "$0")/.."

[[ -f build/Makefile || -f build/build.ninja ]] || cmake -B build -G Ninja >/dev/null
cmake --build build --parallel "$(nproc)" --target "${1:-all}"
