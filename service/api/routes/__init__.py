"""The routes, a file for each resource. `service.app` wires them together."""
