"""What every layer may use: errors, limits, files, progress and plain arithmetic."""
