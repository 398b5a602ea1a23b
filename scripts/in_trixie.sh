#!/bin/sh
# Usage: in_trixie.sh FOLDER COMMAND...
# Run a command on a copy of the checkout in Debian 13, which has QGIS 3.40. That system is built in FOLDER once,
# from apt's configured mirror.
set -eu
[ "$(id -u)" -eq 0 ] || exec sudo -E sh "$0" "$@"
root=$1
shift
cd "$(dirname "$0")/.."

if [ ! -e "$root/.ready" ]; then
    sh scripts/need_packages.sh debootstrap
    apt-get update -qq
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    [ -n "$mirror" ] || { echo "apt knows no Debian mirror." >&2; exit 1; }
    if [ ! -x "$root/usr/bin/apt-get" ] || [ -d "$root/debootstrap" ]; then
        debootstrap --variant=minbase trixie "$root" "$mirror"
    fi
    chroot "$root" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        qgis python3-qgis qgis-providers python3-venv xvfb xauth fonts-dejavu-core make ca-certificates >/dev/null
    touch "$root/.ready"
fi

# pip in there must reach the same index as pip out here.
for file in /etc/hosts /etc/resolv.conf /etc/pip.conf /etc/ssl/certs/ca-certificates.crt; do
    [ ! -e "$file" ] || cp -L --remove-destination "$file" "$root$file"
done

# The environments and wheels of an earlier run are kept.
copy=$root/src/tabuleiro
mkdir -p "$copy"
find "$copy" -mindepth 1 -maxdepth 1 ! -name '.venv*' ! -name build -exec rm -rf {} +
sh scripts/copy_checkout.sh "$copy"

# The mounts are private, and end with the command.
exec unshare --mount sh -ec '
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    exec chroot "$0" env -C /src/tabuleiro -u TABULEIRO_PYTHON -u PYTHONPATH -u MAKEFLAGS -u TMPDIR \
        HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"' "$root" "$@"
