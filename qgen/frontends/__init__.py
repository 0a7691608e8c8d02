"""Front ends: from unit vectors to the gate list of an algorithm, up to but without its flag."""
