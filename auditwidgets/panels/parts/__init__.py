"""What panels are made of: widgets that know nothing of audits."""
