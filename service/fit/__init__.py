"""`lifetest fit`: an estimate from a file, with no server."""
