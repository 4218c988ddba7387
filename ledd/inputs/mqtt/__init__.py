"""Home Assistant over MQTT (the extra `mqtt`)."""
