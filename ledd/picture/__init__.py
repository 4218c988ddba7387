"""What the LEDs should show. No I/O; time is an argument."""
