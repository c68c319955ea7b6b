"""The commands that run an analysis with no server, such as `lifetest fit`."""
