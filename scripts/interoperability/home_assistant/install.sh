# shellcheck shell=bash
# Home Assistant needs a newer Python than Debian 12 has, so that of a later Debian is unpacked beside it.
# pip then takes the newest Home Assistant that runs on it. HA_SUITE=testing gives a newer one than the default.

install_home_assistant() {
  local suite=${HA_SUITE:-trixie} libraries
  local home=$CACHE/home-assistant-$suite
  export HA_PYTHON=$home/venv/bin/python
  debian_packages mosquitto
  idle_service avahi-daemon avahi-daemon
  if [ ! -d "$home/debian" ]; then
    debian_packages mmdebstrap debian-archive-keyring
    say "Unpacking the Python of Debian $suite into $home"
    rm -rf "$home"
    mkdir -p "$home"
    mmdebstrap --variant=extract --include=python3-venv,libpython3-dev,libstdc++6 "$suite" "$home/partial" \
      </dev/null >"$home/unpack.log" 2>&1 || die "that failed: $(tail -n 5 "$home/unpack.log")"
    mv "$home/partial" "$home/debian"
  fi

  # A virtual environment whose Python runs on its own C library. It is made every time, so the cache can move.
  libraries=$home/debian/usr/lib/$(cc -print-multiarch)
  mkdir -p "$home/venv/bin"
  echo "home = $home/debian/usr/bin" >"$home/venv/pyvenv.cfg"
  printf '#!/bin/bash\nexec %q --library-path %q --argv0 %q %q "$@"\n' "$libraries"/ld-linux*.so.? \
    "$libraries" "$HA_PYTHON" "$home/debian/usr/bin/python3" >"$HA_PYTHON"
  chmod +x "$HA_PYTHON"

  [ ! -e "$home/installed-with-wled" ] || return 0
  say "Installing Home Assistant into $home"
  home_assistant_pip "$home" homeassistant paho-mqtt aiohasupervisor
  # shellcheck disable=SC2046 # the versions that its integrations name
  home_assistant_pip "$home" $(grep -ohE '"(wled|zeroconf)==[^"]+' \
    "$home"/venv/lib/*/site-packages/homeassistant/components/{wled,zeroconf}/manifest.json | tr -d '"')
  touch "$home/installed-with-wled"
}

home_assistant_pip() {
  # Some of its packages are compiled. The Python headers include one from beside their folder.
  CPPFLAGS="-idirafter $(printf %q "$1/debian/usr/include")" \
    "$HA_PYTHON" "$(echo "$1"/debian/usr/share/python-wheels/pip-*.whl)/pip" \
    install -q --disable-pip-version-check --no-compile "${@:2}" >&2
}
