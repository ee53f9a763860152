#!/usr/bin/env bash
# Under AddressSanitizer, replays what run.sh found, and runs the connector's tests on the JNI
# library. Needs Linux, nightly Rust, GCC's libasan, and `make build`.
set -euo pipefail
cd "$(dirname "$0")/../.."
host=$(rustc -vV | sed -n 's/^host: //p')
export CARGO_TARGET_DIR=$PWD/target/sanitized CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false
export RUSTFLAGS='-Zsanitizer=address -Zexternal-clangrt -Clink-arg=-lasan' CFLAGS=-fsanitize=address
built=$CARGO_TARGET_DIR/$host/debug
runtime=$(cc -print-file-name=libasan.so)

cargo +nightly build --locked --target "$host" --manifest-path rust-core/fuzz/Cargo.toml
for corpus in rust-core/fuzz/corpus/*; do
  target=$(basename "$corpus")
  find "$corpus" -type f -print0 | LD_PRELOAD=$runtime xargs -0 "$built/$target" 2> "$built/log" ||
    { tail -n 60 "$built/log"; exit 1; }
  echo "$target: $(grep -c ^Executed "$built/log") inputs"
done

cargo +nightly build --locked --target "$host" --package firesteel-jni
# A folder ahead of the jar's classes, so that no sanitized library can end up in a jar.
staged=$CARGO_TARGET_DIR/classes
folder=$staged/io/firesteel/native/linux-$(uname -m)
mkdir -p "$folder" && cp "$built/libfiresteel_jni.so" "$folder"
# The JVM handles its own faults, and frees little before it ends.
export ASAN_OPTIONS=handle_segv=0:detect_leaks=0:allocator_may_return_null=1
LD_PRELOAD=$runtime python3 scripts/gradle.py --no-parallel test \
  -PtestJvmOptions="-Xbootclasspath/a:$staged"
