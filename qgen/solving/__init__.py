"""From a problem to its answer: choosing a method, running its circuits, and refining."""
