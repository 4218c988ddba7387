#!/bin/bash
# build.sh OUT: the guest's kernel, initrd and root image, without ledd. The guest has no network, so the image
# holds the Debian packages and wheels that scripts/install will ask for. Nothing is loaded into the host's kernel.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$(readlink -f "$0")")/../../scripts/lib.sh"
mkdir -p "$1"
cd "$1"
OUT=$PWD

say "Guest: root file system"
sources=()
[ ! -e /etc/apt/sources.list.d/debian.sources ] || sources=(/etc/apt/sources.list.d/debian.sources)
# shellcheck disable=SC2016 # the hooks are expanded by mmdebstrap's shell
mmdebstrap -q --variant=apt \
  --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/man/*' \
  --dpkgopt='path-exclude=/usr/share/locale/*' --dpkgopt=force-unsafe-io \
  --include=systemd,systemd-sysv,udev,kmod,dbus,mount,passwd,iproute2,python3,python3-pytest,mosquitto,mosquitto-clients \
  --customize-hook='mkdir -p "$1/debs/partial"; APT_CONFIG=$MMDEBSTRAP_APT_CONFIG apt-get -qq --yes --download-only \
    -o Dir::Cache::archives="$1/debs" install python3-venv python3-dev gcc libc6-dev pkg-config libsystemd-dev' \
  bookworm rootfs "${sources[@]}"
(cd rootfs/debs && apt-ftparchive -qq packages . >Packages)
rm -f rootfs/etc/apt/sources.list.d/*
echo 'deb [trusted=yes] file:/debs ./' >rootfs/etc/apt/sources.list

say "Guest: wheels"
/usr/bin/python3 -m venv builder
builder/bin/pip wheel -q --disable-pip-version-check -w rootfs/wheels hatchling "${ROOT}[systemd,web,mqtt,gpio]"
rm rootfs/wheels/ledd-*.whl
printf '[global]\nno-index = true\nfind-links = /wheels\ncompile = false\n' >rootfs/etc/pip.conf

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
install -D spicap/spicap.ko "rootfs/lib/modules/$version/extra/spicap.ko"
cp "kernel/lib/modules/$version"/modules.{builtin,builtin.modinfo,order} "rootfs/lib/modules/$version/"
depmod -b rootfs "$version"
echo spicap >rootfs/etc/modules-load.d/spicap.conf

say "Guest: initrd and image"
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

mkdir rootfs/job
echo 'job /job 9p trans=virtio,version=9p2000.L,msize=512000 0 0' >rootfs/etc/fstab
echo guest >rootfs/etc/hostname
echo '127.0.0.1 localhost guest' >rootfs/etc/hosts
echo 0123456789abcdef0123456789abcdef >rootfs/etc/machine-id
rm -f rootfs/etc/resolv.conf
touch rootfs/etc/.updated rootfs/var/.updated
cat >rootfs/etc/systemd/system/job.service <<'END'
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
systemctl -q --root=rootfs enable job.service
systemctl -q --root=rootfs mask getty.target serial-getty@ttyS0.service systemd-binfmt.service \
  proc-sys-fs-binfmt_misc.automount apt-daily.timer apt-daily-upgrade.timer
mke2fs -q -t ext4 -d rootfs root.img 3G >/dev/null
rm -rf rootfs kernel early spicap builder ./*.deb
touch built
