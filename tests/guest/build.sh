#!/bin/bash
# build.sh OUT: the guests' kernel and initrd, and a root image without ledd for each of Debian 12 and 13.
# A guest has no network, so its image holds the Debian packages and wheels that an installation will ask for.
# Nothing is loaded into the host's kernel.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$(readlink -f "$0")")/../../scripts/lib.sh"
mkdir -p "$1"
cd "$1"
OUT=$PWD

# root_folder SUITE NOW LATER: a system with the packages NOW. Its apt finds those of LATER in /debs.
root_folder() {
  # shellcheck disable=SC2016 # the hooks are expanded by mmdebstrap's shell
  NOW=$2 LATER=$3 debian_system "$1" "$1" --variant=apt \
    --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-include=/usr/share/doc/ledd*' \
    --include=systemd,systemd-sysv,udev,kmod,dbus,mount,passwd,iproute2,python3,python3-pytest \
    --include=mosquitto,mosquitto-clients,man-db,bash-completion,sudo \
    --customize-hook='rm "$1/var/lib/man-db/auto-update"' \
    --customize-hook='chroot "$1" apt-get -qq --no-install-recommends satisfy "$NOW" >/dev/null' \
    --customize-hook='mkdir -p "$1/debs/partial"; APT_CONFIG=$MMDEBSTRAP_APT_CONFIG apt-get -qq --yes --download-only \
      -o Dir::Cache::archives="$1/debs" install $LATER'
  (cd "$1/debs" && apt-ftparchive -qq packages . >Packages)
  rm -f "$1"/etc/apt/sources.list.d/*
  echo 'deb [trusted=yes] file:/debs ./' >"$1/etc/apt/sources.list"
  printf '[global]\nno-index = true\nfind-links = /wheels\ncompile = false\n' >"$1/etc/pip.conf"
}

say "Guest: root file systems and wheels"
# What would take a guest many minutes to install is installed in advance.
COMPILER="python3-dev, gcc, libc6-dev"
LIBRARIES=$(dpkg-deb -f "$PACKAGE" Depends | sed -E 's/, python3-(click|tomlkit) [^,]*//g')
root_folder trixie "$COMPILER, python3-venv, pkg-config, libsystemd-dev, $LIBRARIES" "python3-click python3-tomlkit" &
trixie=$!
root_folder bookworm "$COMPILER" "python3-venv pkg-config libsystemd-dev"
/usr/bin/python3 -m venv builder
pip() { builder/bin/pip "$1" -q --disable-pip-version-check "${@:2}"; }
# Version 0.2.0 makes its manual pages with click-man.
pip wheel -w bookworm/wheels hatchling click-man "${ROOT}[systemd,web,mqtt,gpio,media]"
rm bookworm/wheels/ledd-*.whl
wait $trixie
# For the releases that the package takes over from.
pip download -d trixie/wheels --python-version 3.13 --only-binary :all: \
  hatchling setuptools wheel click numpy pydantic rich uvloop webcolors aiohttp paho-mqtt click-man segno gpiod pillow zstandard
pip download -d trixie/wheels --no-deps spidev systemd-python==235
env -i PATH=/usr/sbin:/usr/bin chroot trixie sh -c \
  'python3 -m venv /tmp/builder && /tmp/builder/bin/pip wheel -q -w /wheels /wheels/*.tar.gz && rm -r /tmp/builder'

say "Guest: kernel and the capturing SPI controller"
apt-get update -qq
version=$(apt-cache depends linux-image-amd64 | sed -n 's/.*Depends: linux-image-//p')
apt-get -qq -o APT::Sandbox::User=root download "linux-image-$version" "linux-headers-$version" \
  "linux-headers-${version%-amd64}-common" linux-kbuild-6.1 busybox-static
for deb in *.deb; do dpkg -x "$deb" kernel; done
sed -i "s#/usr/src#$OUT/kernel/usr/src#" "kernel/usr/src/linux-headers-$version/Makefile"
depmod -b kernel "$version"
cp "kernel/boot/vmlinuz-$version" vmlinuz
cp -r "$ROOT/tests/guest/spicap" .
make -s -C "kernel/usr/src/linux-headers-$version" M="$OUT/spicap" modules

say "Guest: initrd and images"
mkdir -p early/{bin,dev,new,modules}
cp kernel/bin/busybox early/bin/
modprobe -d kernel -S "$version" -a --show-depends virtio_pci virtio_blk crc32c_generic ext4 9pnet_virtio 9p autofs4 |
  awk '$1 == "insmod" && !seen[$2]++ && $2 !~ /crc32c-intel/ {print $2}' |
  while read -r module; do cp "$module" early/modules/ && basename "$module"; done >early/order
cat >early/init <<'END'
#!/bin/busybox sh
B=/bin/busybox
$B mount -t devtmpfs dev /dev
for module in $($B cat /order); do $B insmod /modules/$module; done
$B mount -t ext4 /dev/vda /new && $B umount /dev && exec $B switch_root /new /sbin/init
END
chmod +x early/init
(cd early && find . | cpio -o -H newc --quiet) >initrd

cat >job.service <<'END'
[Unit]
After=multi-user.target
RequiresMountsFor=/job
SuccessAction=poweroff-force
FailureAction=poweroff-force
[Service]
Type=oneshot
ExecStart=/bin/sh -c 'sh /job/run.sh >/job/out.log 2>&1; echo $? >/job/status; journalctl -b >/job/journal.log'
[Install]
WantedBy=multi-user.target
END
for suite in bookworm trixie; do
  install -D spicap/spicap.ko "$suite/lib/modules/$version/extra/spicap.ko"
  cp "kernel/lib/modules/$version"/modules.{builtin,builtin.modinfo,order} "$suite/lib/modules/$version/"
  depmod -b $suite "$version"
  echo spicap >$suite/etc/modules-load.d/spicap.conf
  mkdir $suite/job
  echo 'job /job 9p trans=virtio,version=9p2000.L,msize=512000 0 0' >$suite/etc/fstab
  echo 'tmpfs /tmp tmpfs size=50%,mode=1777 0 0' >>$suite/etc/fstab
  echo guest >$suite/etc/hostname
  echo '127.0.0.1 localhost guest' >$suite/etc/hosts
  echo 0123456789abcdef0123456789abcdef >$suite/etc/machine-id
  rm -f $suite/etc/resolv.conf
  touch $suite/etc/.updated $suite/var/.updated
  cp job.service $suite/etc/systemd/system
  systemctl -q --root=$suite enable job.service
  systemctl -q --root=$suite mask getty.target serial-getty@ttyS0.service systemd-binfmt.service \
    proc-sys-fs-binfmt_misc.automount apt-daily.timer apt-daily-upgrade.timer man-db.timer
  mke2fs -q -t ext4 -d $suite $suite.img 3G >/dev/null
done
rm -rf bookworm trixie kernel early spicap builder job.service ./*.deb
touch built
