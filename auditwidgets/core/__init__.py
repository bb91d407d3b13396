"""The statistics: numpy and scipy only."""
