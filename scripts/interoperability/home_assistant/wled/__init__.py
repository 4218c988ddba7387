"""Home Assistant's WLED integration, which finds ledd by itself and needs no broker."""
