"""Claims about a manuscript's tables: its sensitivity indices, and its printed numbers."""

from epimodels.claims.elasticities import elasticities
from epimodels.topics.printed_values import value
from epimodels.topics.topic import ClaimKind, Topic

TOPIC = Topic(
    claims=(
        ClaimKind("elasticity", "The elasticities of R0 are {}", elasticities),
        ClaimKind("value", "At the file's values, {of} is {printed}", value, is_certified=False),
    )
)
