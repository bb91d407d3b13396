"""The dashboard's server, and its pages."""
