"""What every analysis gets from its declaration: options as text, data from a file, and the reply in each format."""
