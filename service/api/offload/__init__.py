"""From a request's body to its answer, without holding up other requests. Start at `dispatch`."""
