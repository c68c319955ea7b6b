"""The API's side of jobs: their kinds, how one is submitted, and how one is shown."""
