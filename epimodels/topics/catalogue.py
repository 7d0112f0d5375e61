"""The topics, in the order of a paper's analysis section."""

from epimodels.topics import (
    compact,
    control,
    direction,
    disease_free,
    effort,
    endemic,
    host_types,
    limits,
    oscillation,
    reproduction,
    stability,
    statements,
    tables,
    threshold,
    turning,
)

TOPICS = (
    compact.TOPIC,
    disease_free.TOPIC,
    reproduction.TOPIC,
    threshold.TOPIC,
    direction.TOPIC,
    endemic.TOPIC,
    turning.TOPIC,
    stability.TOPIC,
    oscillation.TOPIC,
    limits.TOPIC,
    host_types.TOPIC,
    control.TOPIC,
    effort.TOPIC,
    tables.TOPIC,
    statements.TOPIC,
)
FORMULAS = tuple(formula for topic in TOPICS for formula in topic.formulas)
MEASURES = tuple(measure for topic in TOPICS for measure in topic.numbers)
CLAIMS = {kind.key: kind for topic in TOPICS for kind in topic.claims}
