"""The checks of `qgen verify`. All start from emitted text."""
