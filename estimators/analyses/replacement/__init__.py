"""The best age at which to replace a part."""
