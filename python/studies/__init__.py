"""The programs behind the figures in docs/. They are not part of the wheel."""
