"""Stage 3: which column serves as what. A role needs evidence, and every other column must be accounted for."""
