# shellcheck shell=bash
# The real rpi_ws281x is there too, as it is on a Pi that has run these libraries before.

install_libraries() {
  export LIBRARIES_VENV=$CACHE/libraries
  own_venv "$LIBRARIES_VENV" unicornhat luma.led_matrix rpi_ws281x
}
