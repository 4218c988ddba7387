"""Colours and other values as users write them, and the messages for wrong ones."""
