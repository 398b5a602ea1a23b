#!/bin/sh
# Usage: conda_environment.sh FOLDER ARGUMENT...
# Build an environment of conda-forge's packages in FOLDER. The arguments go to `micromamba create`.
set -eu
folder=$1
shift
if ! command -v micromamba >/dev/null; then
    echo "These tests take their programs from conda-forge. Install micromamba, a single file from the Mamba project" \
        "(\"Micromamba Installation\" in its manual), put it on the PATH, and run this again." >&2
    exit 1
fi
rm -rf "$folder"
micromamba create --quiet --yes --root-prefix "$(dirname "$folder")/mamba" --prefix "$folder" \
    --override-channels --channel conda-forge "$@" >/dev/null
