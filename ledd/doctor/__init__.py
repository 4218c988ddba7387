"""`ledd doctor`: find the set-up faults that software can see, and say the fix."""
