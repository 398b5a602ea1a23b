#!/bin/sh
# Usage: build_wine.sh FOLDER
# Build a Wine prefix in FOLDER, with conda-forge's Python 3.12 for Windows in C:\Python312. It suits Wine 8 or newer.
set -eu
folder=$1
cd "$(dirname "$0")/.."
sh scripts/conda_environment.sh "$folder/python" --platform win-64 python=3.12
sh scripts/need_packages.sh wine wine64 binutils
. scripts/wine_variables.sh
rm -rf "$WINEPREFIX"
wine winecfg -v win10 </dev/null >/dev/null 2>&1
wineserver --wait

# The user's Documents and Desktop are links to the real home folder, which tests must not reach.
find "$drive/users" -type l | while read -r link; do
    rm "$link"
    mkdir "$link"
done

# Wine serves \\server\share from this folder.
mkdir -p "$WINEPREFIX/dosdevices/unc/server/share"

# Windows would take micromamba's own lib for Python's Lib.
rm -rf "$folder/python/lib" "$folder/python/bin"
mv "$folder/python" "$drive/Python312"

# The rest fills gaps in Wine 8. Python does without its WMI module, which calls a function that Wine lacks.
rm "$drive/Python312/DLLs/_wmi.pyd"

# NumPy needs the complex numbers of Microsoft's own C runtime.
cp "$drive/Python312/ucrtbase.dll" "$drive/windows/system32"

# Wheels written in Rust ask bcryptprimitives.dll for random bytes. This one passes the call on to an older function.
cat >"$folder/random.def" <<END
LIBRARY bcryptprimitives.dll
EXPORTS
ProcessPrng = advapi32.SystemFunction036
END
as -o "$folder/nothing.o" /dev/null
objcopy --output-target pe-x86-64 "$folder/nothing.o"
ld -m i386pep --shared --entry 0 -o "$drive/windows/system32/bcryptprimitives.dll" \
    "$folder/random.def" "$folder/nothing.o"
