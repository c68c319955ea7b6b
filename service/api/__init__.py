"""The HTTP service: the app, its routes and middleware, where its work runs, its jobs and the page."""
