"""Reports. A module such as `estimate` describes an analysis's report in the terms of `content`; `html` writes it."""
