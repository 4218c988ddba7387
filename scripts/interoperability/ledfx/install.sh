# shellcheck shell=bash

install_ledfx() {
  export LEDFX_VENV=$CACHE/ledfx
  debian_packages libportaudio2
  own_venv "$LEDFX_VENV" ledfx
}
