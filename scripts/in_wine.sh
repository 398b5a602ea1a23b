#!/bin/bash
# Usage: in_wine.sh FOLDER ARGUMENT...
# Run the Python for Windows that `make test-windows` built in FOLDER, on a copy of the checkout in its user's home.
set -euo pipefail
folder=$1
shift
cd "$(dirname "$0")/.."
. scripts/wine_variables.sh

copy=$drive/users/$USER/tabuleiro
rm -rf "$copy"
sh scripts/copy_checkout.sh "$copy"
mkdir "$copy/build"
ln -s "$folder/wheels" "$copy/build/wheels"
cd "$copy"

# Settings that name this system's files mean nothing in there.
unset "${!PYTHON@}" "${!PIP_@}" "${!SSL_CERT_@}" TABULEIRO_PYTHON TABULEIRO_CACHE TMPDIR
export TABULEIRO_TEST_SHARE='\\server\share'

# Python for Windows cannot start on a Unix terminal or file, so it gets pipes.
trap 'wineserver --kill || true' EXIT
true | wine 'C:\Python312\python.exe' "$@" 2>&1 | cat
