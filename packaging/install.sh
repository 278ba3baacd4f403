#!/bin/sh
# install.sh LIBRARY LAUNCHER FOLDER lays Tepui out under FOLDER. No file names the folder, so it can be moved.
set -eu
umask 022
library=$1 launcher=$2 prefix=$3 root=$(dirname "$0")/..
version=$(sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml")

# `install` unlinks first, so running programs keep the old files.
install -D -m 755 "$launcher" "$prefix/bin/tepui"
install -D -m 644 "$library" "$prefix/lib/tepui/libtepui.so"
while read -r name; do
    ln -sf libtepui.so "$prefix/lib/tepui/$name"
done < "$root/packaging/library-names.txt"
for headers in "$root"/include/*; do
    install -D -m 644 -t "$prefix/include/tepui/${headers##*/}" "$headers"/*.h
done
install -D -m 644 -t "$prefix/share/doc/tepui" "$root/README.md" "$root"/LICENSE-*
install -D -m 644 -t "$prefix/share/doc/tepui/docs" "$root"/docs/*

# describe FILE WAY_UP VERSION LIBRARY
describe() {
    mkdir -p "$prefix/${1%/*}"
    cat > "$prefix/$1" <<END
prefix=\${pcfiledir}/$2
libdir=\${prefix}/lib/tepui
includedir=\${prefix}/include/tepui

Name: $(basename "$1" .pc)
Description: OpenGL on the CPU, by Tepui
Version: $3
Cflags: -I\${includedir}
Libs: -L\${libdir} -Wl,-rpath,\${libdir} -l$4
END
}
describe lib/pkgconfig/tepui.pc ../.. "$version" GL
# The usual names are found only through PKG_CONFIG_PATH, so they never displace the system's.
describe lib/tepui/pkgconfig/gl.pc ../../.. 3.3 GL
describe lib/tepui/pkgconfig/opengl.pc ../../.. 3.3 OpenGL
describe lib/tepui/pkgconfig/glx.pc ../../.. 1.4 GLX
describe lib/tepui/pkgconfig/egl.pc ../../.. 1.5 EGL
describe lib/tepui/pkgconfig/glesv2.pc ../../.. 3.0 GLESv2
describe lib/tepui/pkgconfig/osmesa.pc ../../.. 11.2 OSMesa
