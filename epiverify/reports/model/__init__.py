"""A model as blocks: its equations and its flow diagram."""
