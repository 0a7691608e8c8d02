"""From what the user said to checked options and checked, scaled inputs."""
