"""From Hydra's configuration to typed settings, and from those to cells."""
