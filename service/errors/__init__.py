"""Whatever goes wrong, as a problem document that names the field and the cause."""
