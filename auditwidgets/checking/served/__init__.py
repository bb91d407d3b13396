"""What was served with the demand: the frame, the sample, and what the audit says of itself."""
