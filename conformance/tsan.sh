#!/bin/bash
# Runs the threading tests under ThreadSanitizer. The standard library is rebuilt, or its locks would not be seen.
set -euo pipefail
cd "$(dirname "$0")/.."
host=$(rustc --print host-tuple) sysroot=$(rustc --print sysroot) work=$PWD/target/tsan
[ -d "$sysroot/lib/rustlib/src/rust/library" ] || rustup component add rust-src

RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Zsanitizer=thread \
    cargo build -Zbuild-std --target "$host" --target-dir "$work" --package tepui-gl \
    --config=profile.dev.package.tepui-{lanes,raster,sampler}.opt-level=1
ln -sf "$host/debug/libtepui_gl.so" "$work/libGL.so.1"

# The run time must be Rust's own: the C compiler's may be older than the instrumented code.
for file in harness threads contexts streams; do
    ${CC:-cc} -fsanitize=thread -O1 -g -Iinclude -c "conformance/c/$file.c" -o "$work/$file.o"
done
for test in threads contexts streams; do
    ${CC:-cc} "$work/$test.o" "$work/harness.o" "$work/libGL.so.1" -rdynamic -o "$work/$test" \
        -Wl,--whole-archive "$sysroot/lib/rustlib/$host"/lib/librustc-*_rt.tsan.a -Wl,--no-whole-archive -pthread -lm
done

export LD_LIBRARY_PATH=$work TEPUI_THREADS=3 STRESS_ROUNDS=${STRESS_ROUNDS:-100} PATIENCE=900
export TSAN_OPTIONS="halt_on_error=1 ${TSAN_OPTIONS:-}"
"$work/contexts"
"$work/streams"
# Its tests that race on the contents of objects on purpose are left out.
"$work/threads" shared_objects_are_replaced_and_deleted_under_other_contexts_draws
