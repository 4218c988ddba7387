"""What `scripts/interop` runs: a package for each program, with an `install.sh` and a `run.py`."""
