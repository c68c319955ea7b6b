"""Point estimates: the model, its likelihood, and each way of fitting it."""
