#!/bin/sh
# Install those of the named Debian packages that are missing.
set -eu
if ! command -v apt-get >/dev/null; then
    echo "This system has no apt. Install what Debian calls $*, and run this again." >&2
    exit 1
fi
missing=""
for package in "$@"; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0
as_root=""
[ "$(id -u)" -eq 0 ] || as_root="sudo"
echo "Installing:$missing"
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=600 \
    install -y -qq --no-install-recommends $missing >/dev/null
