"""What every other package may use: errors, atomic files, a throttle and pixel arrays."""
