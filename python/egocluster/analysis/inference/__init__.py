"""How chance is told from effect: by replays of the design or by clustered errors, over many metrics and many days."""
