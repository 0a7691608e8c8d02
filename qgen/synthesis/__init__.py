"""Small constructions that front ends and passes share."""
