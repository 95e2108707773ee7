"""Where aftershocks fall: about an epicentre, or along a rupture."""
