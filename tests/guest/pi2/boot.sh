#!/bin/bash
# Boots the emulated Pi 2, and runs the checks in it. It can share no folder, so files travel on its SD card.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$(readlink -f "$0")")/../../../scripts/lib.sh"
BUILD=$ROOT/tests/guest/pi2/build.sh
IMAGE=$ROOT/.cache/pi2-$({ cat "$BUILD"; dpkg-deb -f "$PACKAGE" Depends; } | cksum | cut -d' ' -f1)
JOB=$ROOT/.cache/job-pi2
LIBRARIES=$IMAGE/tools/usr/lib/x86_64-linux-gnu

if [ ! -e "$IMAGE/built" ]; then
  rm -rf --one-file-system "$ROOT"/.cache/pi2-*
  "$BUILD" "$IMAGE"
fi

rm -rf "$JOB"
mkdir -p "$JOB"
cd "$JOB"
trap 'rm -f card.img job.tar ledd.deb' EXIT
cp "$PACKAGE" ledd.deb
echo "cd /job && python3 -B -m pytest -v -rP --durations=8 --noconftest -p no:cacheprovider -c /dev/null \
  --rootdir . tests/guest/pi2/checks.py" >run.sh
tar -cf job.tar --exclude=__pycache__ ledd.deb run.sh -C "$ROOT" ledd tests/__init__.py tests/guest tests/rig
cp --sparse=always "$IMAGE/card.img" .
debugfs -w -R 'write job.tar job.tar' card.img >/dev/null 2>&1

# The guest's clock counts instructions, so a busy host trips none of its timeouts.
# QEMU lacks the Pi's power domains.
timeout 2400 "$LIBRARIES/ld-linux-x86-64.so.2" --library-path "$LIBRARIES" "$IMAGE/tools/usr/bin/qemu-system-arm" \
  -M raspi2b -global bcm2836.enabled-cpus=1 -icount shift=2,sleep=off -nodefaults -nic none -display none -no-reboot \
  -serial file:console.log -kernel "$IMAGE/vmlinuz" -initrd "$IMAGE/initrd" -dtb "$IMAGE/pi2.dtb" \
  -drive file=card.img,format=raw,if=sd,cache=unsafe \
  -append "console=ttyAMA0 panic=-1 nosmp rw systemd.show_status=no initcall_blacklist=bcm2835_power_driver_init cryptomgr.notests init_on_alloc=0" \
  </dev/null || say "QEMU failed or timed out"
for file in out.log status journal.log; do debugfs -R "dump /job/$file $file" card.img 2>/dev/null; done
say "Guest: pi2"
cat out.log || true
[ "$(cat status 2>/dev/null)" = 0 ] || die "pi2 failed. See journal.log and console.log in $JOB"
