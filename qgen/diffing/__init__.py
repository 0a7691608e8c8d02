"""What changed between two circuits."""
