#!/bin/sh
# Build Debian 13, which has QGIS 3.40, in the named folder. It needs root, and uses apt's configured mirror.
set -eu
root=$1
sh "$(dirname "$0")/need_packages.sh" debootstrap
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
[ -n "$mirror" ] || { echo "apt knows no Debian mirror. Run apt-get update, then try again." >&2; exit 1; }
[ -x "$root/usr/bin/apt-get" ] && [ ! -d "$root/debootstrap" ] || debootstrap --variant=minbase trixie "$root" "$mirror"
chroot "$root" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    qgis python3-qgis qgis-providers python3-venv xvfb xauth fonts-dejavu-core make ca-certificates >/dev/null
chroot "$root" apt-get clean
touch "$root/.ready"
