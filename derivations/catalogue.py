"""Find the papers and their claims. Each subpackage is a paper, and needs no registering."""

import pkgutil
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib import import_module

import derivations
from checks.deciding.results import Result
from checks.errors import InputError
from checks.formulas.spelling import closest
from checks.page.claims import Claim, Paper


def paper_ids() -> list[str]:
    packages = pkgutil.iter_modules(derivations.__path__)
    return [package.name.replace("_", "-") for package in packages if package.ispkg]


def paper_of(claim_id: str) -> str:
    return claim_id.partition("/")[0]


def package_of(paper_id: str) -> str:
    return f"derivations.{paper_id.replace('-', '_')}"


@cache
def load(paper_id: str) -> Paper:
    """A paper with its claims, in the order of its package's ``MODULES``."""
    package = package_of(paper_id)
    order = [f"{package}.{name}" for name in import_module(package).MODULES]
    for module in order:
        import_module(module)
    paper: Paper = import_module(f"{package}.paper").paper
    paper.claims.sort(key=lambda claim: order.index(claim.derive.__module__))
    return paper


class AllClaims(Mapping[str, Claim]):
    """Every claim by id. A paper is loaded only when one of its claims is asked for."""

    def __getitem__(self, claim_id: str) -> Claim:
        paper_id = paper_of(claim_id)
        claims = load(paper_id).claims if paper_id in paper_ids() else []
        return {claim.id: claim for claim in claims}[claim_id]

    def __iter__(self) -> Iterator[str]:
        return (claim.id for paper_id in paper_ids() for claim in load(paper_id).claims)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def has(result: Result) -> bool:
    """Whether this is the result of a paper's claim. A user's claim may have the same id."""
    claim = AllClaims().get(result.id)
    return claim is not None and claim.title == result.statement


def select(names: Iterable[str] = ()) -> list[Claim]:
    """The claims of these papers, or with these ids; all of them if there are no names."""
    chosen: dict[str, Claim] = {}
    everything = AllClaims()
    for name in list(names) or paper_ids():
        if (paper_id := name.rstrip("/").replace("_", "-")) in paper_ids():
            chosen |= {claim.id: claim for claim in load(paper_id).claims}
        elif name in everything:
            chosen[name] = everything[name]
        else:
            ids = [i for i in everything if i.partition("/")[2] == name]
            if len(ids) != 1:
                close = " or ".join(ids) or closest(name, [*paper_ids(), *everything])
                hint = (
                    f"did you mean {close}?"
                    if close
                    else f"the papers are {', '.join(paper_ids())}"
                )
                raise InputError(f'"{name}" is not a paper or a claim; {hint}')
            chosen[ids[0]] = everything[ids[0]]
    return list(chosen.values())
