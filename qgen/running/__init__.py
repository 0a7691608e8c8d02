"""From text to an answer: by an exact engine, by sampling, or from the user's counts."""
