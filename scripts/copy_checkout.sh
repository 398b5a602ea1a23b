#!/bin/sh
# Usage: copy_checkout.sh FOLDER
# Copy the sources, without environments and what was built, for another system to run.
set -eu
cd "$(dirname "$0")/.."
mkdir -p "$1"
tar -c --anchored --exclude './.*' --exclude ./build --exclude ./dist --exclude ./demo --exclude ./data . |
    tar -x --no-same-owner -C "$1"
