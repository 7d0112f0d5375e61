"""Claims that bring their own formula: a condition on the parameters, or a Lyapunov function."""

from epimodels.claims.lyapunov import lyapunov
from epimodels.claims.open_claim import STATES, OpenClaim
from epimodels.topics.topic import ClaimKind, Topic


def holds(claim: OpenClaim) -> None:
    claim.claim(STATES, claim.printed)


TOPIC = Topic(
    claims=(
        ClaimKind("lyapunov", "{} never increases along solutions", lyapunov),
        ClaimKind("holds", "{}", holds),
    )
)
