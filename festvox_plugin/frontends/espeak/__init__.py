"""Take canonical pronunciations from eSpeak NG, in any of its languages."""
