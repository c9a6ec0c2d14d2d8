"""The table that best explains what the posts tried so far have saved."""

import numpy as np
from scipy.optimize import nnls

from ..coverage.models import Floats, Ints
from ..coverage.regions import model_from
from ..domain.learned import LearnedSite, LearnedTable, Ring
from ..domain.region import Region
from ..policies.learned import Valuation

_RADII = (0.4, 0.55, 0.7, 0.85, 1.0, 1.2, 1.5, 2.0)  # of r1
_DEPTH = 5  # units in a ring that can be worth anything
_BY_RINGS = len(_RADII) * _DEPTH
_FIRST_DOUBT, _DOUBTS, _WEIGHINGS = 50.0, (0.1, 1e6), 4


class Fit:
    """Least squares with no term below zero, so that a unit is never worth more for having company."""

    def __init__(self, region: Region, seed: int) -> None:
        self._region, self._seed, self._rounds = region, seed, 0
        size = _BY_RINGS + len(region.sites)
        self._products, self._moments = np.zeros((size, size)), np.zeros(size)
        self._squares = self._trials = 0.0

    def features(self, valuation: Valuation, counts: Ints, shares: Floats, tried: Ints) -> Floats:
        """[day, site tried]: the demand that it and at most 0, 1... others reach, by ring; then the site."""
        inside = (valuation.rings.T[:, None] <= np.arange(len(_RADII))[:, None]).astype(np.float32)
        few = np.tensordot(counts.astype(np.float32), inside, 1)[..., None] <= np.arange(_DEPTH)
        reached = (inside[tried] * shares.astype(np.float32)).transpose(0, 2, 1, 3) @ few.astype(np.float32)
        by_ring = reached.transpose(0, 2, 1, 3).reshape(*tried.shape, _BY_RINGS)
        by_site = tried[..., None] == np.arange(len(self._region.sites))
        return np.concatenate([by_ring, by_site], axis=2, dtype=np.float64)

    def add(self, features: Floats, saved: Floats) -> None:
        """Only differences within a day count. Earlier rounds, which followed worse tables, count less."""
        rows = (features - features.mean(axis=1, keepdims=True)).reshape(-1, len(self._moments))
        kept, self._rounds = self._rounds / (self._rounds + 1), self._rounds + 1
        self._products = kept * self._products + rows.T @ rows
        self._moments = kept * self._moments + rows.T @ saved.ravel()
        self._squares = kept * self._squares + float(saved.var(axis=1).sum()) * saved.shape[1]
        self._trials = kept * self._trials + saved.size - len(saved)

    def table(self, days: int) -> LearnedTable:
        settings, root = self._region.settings, np.linalg.cholesky(self._products + np.diag(self._doubts()))
        terms = nnls(root.T, np.linalg.solve(root, self._moments), maxiter=50 * len(root))[0]
        worth = terms[:_BY_RINGS].reshape(-1, _DEPTH)[:, ::-1].cumsum(axis=1)[:, ::-1]
        radii = np.array(_RADII) * (model_from(settings).r1_min or 1.0)
        rings = map(Ring, radii.round(3).tolist(), map(tuple, worth.round(4).tolist()))
        own = zip(self._region.sites, terms[_BY_RINGS:].round(4).tolist(), strict=True)
        sites = (LearnedSite(site.id, site.location, worth) for site, worth in own)
        return LearnedTable(1, self._seed, days, settings.reach_mins, tuple(rings), tuple(sites))

    def _doubts(self) -> Floats:
        """Each term's pull to zero. Rings, and sites, are believed as far as they stand out from chance."""
        doubts = np.full(len(self._moments), _FIRST_DOUBT)
        for _ in range(_WEIGHINGS if self._squares else 0):
            spread = np.linalg.inv(self._products + np.diag(doubts))
            terms, known = spread @ self._moments, 1 - doubts * spread.diagonal()
            chance = max(self._squares - float(terms @ self._moments), 0.0) / self._trials
            for group in (slice(_BY_RINGS), slice(_BY_RINGS, None)):
                size = terms[group] @ terms[group] + 1e-12
                doubts[group] = np.clip(chance * known[group].sum() / size, *_DOUBTS)
        return doubts
