#!/usr/bin/env bash
# Builds the Python package, and runs it beside the command line and PyDistSim.
# Usage: tests/bench/python.sh [--repeat N]
set -euo pipefail
cd "$(dirname "$0")/../.."

deploy/install-packages.sh deploy/packages.txt
python/configure.sh
deploy/build.sh reknit_python
# An environment of its own, since PyDistSim pins old versions of its libraries.
/usr/bin/python3 -m venv build/pydistsim
build/pydistsim/bin/pip install --quiet --no-compile pydistsim==2.1.2 \
  "$(grep ^nanobind-backend python/requirements.txt)"
PYTHONPATH=build/python exec build/pydistsim/bin/python tests/bench/python_package.py "$@"
