#!/bin/sh
# Every benchmark scene must give the same bytes on each code path and with any number of threads.
# Usage: same-pixels.sh SCENES-PROGRAM [WIDTH HEIGHT], with Tepui on the library path.
set -eu
program=$1 width=${2:-397} height=${3:-231}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for scene in $("$program"); do
    for cpu in avx512 avx2 portable; do
        for threads in 1 2 7; do
            TEPUI_CPU=$cpu TEPUI_THREADS=$threads "$program" "$scene" -1 "$work/frame.ppm" "$width" "$height" |
                cut -f2 >>"$work/paths"
            [ -e "$work/$scene.ppm" ] || cp "$work/frame.ppm" "$work/$scene.ppm"
            cmp -s "$work/frame.ppm" "$work/$scene.ppm" || {
                echo "$scene differs with TEPUI_CPU=$cpu TEPUI_THREADS=$threads"
                exit 1
            }
            rm "$work/frame.ppm"
        done
    done
done
echo "The same pixels with 1, 2 and 7 threads on:"
sort -u "$work/paths" | grep Tepui
