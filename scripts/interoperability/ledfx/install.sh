# shellcheck shell=bash

install_ledfx() {
  export LEDFX_VENV=$CACHE/ledfx
  debian_packages libportaudio2
  idle_service avahi-daemon avahi-daemon
  own_venv "$LEDFX_VENV" ledfx
}
