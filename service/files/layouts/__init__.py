"""Stage 5: each way of laying out lives, turned into the same four arrays. `choosing` lists them."""
