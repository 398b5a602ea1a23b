# Read by the scripts that run Wine, once they have set $folder.
export WINEPREFIX="$folder/prefix"
export WINEDEBUG=-all
export LC_ALL=C.UTF-8
export USER="João Silva"
# Nothing offers to download Mono or Gecko, adds a menu entry or waits in a debugger. The C runtime is Microsoft's.
export WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;ucrtbase=n,b"
drive=$WINEPREFIX/drive_c
unset DISPLAY WAYLAND_DISPLAY
