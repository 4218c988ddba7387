"""LedFx, sending to ledd over each protocol that they share."""
