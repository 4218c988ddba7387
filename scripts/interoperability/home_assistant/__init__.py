"""The real Home Assistant, talking to ledd through a Mosquitto."""
