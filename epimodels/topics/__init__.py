"""One file to a result. ``catalogue`` lists them; ``topic`` says what each holds."""
