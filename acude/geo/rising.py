"""Which way the numbers rise along a street, as odds.

Most streets have few doors on the map, or none. But neighbouring streets tend to count the same
way, and a town keeps its odd numbers on one side, so that a single door shows the direction.
"""

import numpy as np

from acude.geo.plane import Floats, lengths
from acude.geo.street import Houses, Piece

# The weights of the signs, in log-odds. They were fitted on streets whose doors are mapped.
_NEIGHBOURS = 3.5
_SIDE = 2.5
_OUTWARDS = 2.5
_NEIGHBOURHOOD_M = 400
# Neighbours whose votes weigh no more than this leave half the doubt.
_DOUBT = 0.3
_CELL_M = 400
_SAMPLES = 6


class Rising:
    def __init__(self, houses: Houses, downtown: Floats) -> None:
        """The houses are in the order of their streets and numbers."""
        signs = _signs(houses)
        odd_on_left = houses.sides * np.where(houses.numbers % 2, 1, -1)
        # Each street has one vote, however many of its doors are mapped.
        shares = 1 / np.bincount(houses.streets)[houses.streets]
        votes = signs * odd_on_left * shares
        # Near 1 where odd numbers are on the left, near -1 where on the right.
        self._custom = float(votes.sum() / (np.abs(votes).sum() + 1))
        signs = np.where(signs, signs, odd_on_left * self._custom * 0.7)
        # One house speaks for all those of its street that stand close to it.
        cells = np.column_stack((houses.streets, houses.xy // _CELL_M, np.sign(signs)))
        _cells, rows, owners = np.unique(cells, axis=0, return_index=True, return_inverse=True)
        self._xy, self._downtown = houses.xy[rows], downtown
        self._headings = houses.headings[rows] * np.sign(signs[rows])[:, None]
        self._weights = np.bincount(owners.ravel(), np.abs(signs) * shares, len(rows))
        # Most towns count away from their centre. The known doors show whether this one does.
        radial = self._xy - downtown
        away = self._weights * (radial * self._headings).sum(axis=1) / (lengths(radial) + 1)
        self._outwards = float((away.sum() + 1) / (np.abs(away).sum() + 3))

    def log_odds(self, piece: Piece) -> float:
        """That the numbers rise with `piece.along`."""
        along = piece.along
        course = piece.at(np.linspace(0, along.max(), _SAMPLES + 1))
        spans = np.diff(course, axis=0)
        headings = spans / np.maximum(lengths(spans), 1)[:, None]
        middles = (course[1:] + course[:-1]) / 2
        start, end = lengths(course[[0, -1]] - self._downtown)
        outwards = (end - start) / max(along.max(), 1)
        return float(
            _NEIGHBOURS * self._of_neighbours(middles, headings)
            + _SIDE * self._custom * _odd_on_left(piece)
            + _OUTWARDS * self._outwards * outwards
        )

    def _of_neighbours(self, middles: Floats, headings: Floats) -> float:
        east, north = (self._xy.T[:, None] - middles.T[:, :, None]) / _NEIGHBOURHOOD_M
        nearness = 1 / np.sqrt(1 + east * east + north * north)
        # Cubed, so that the nearest and most parallel streets say nearly all.
        votes = (headings @ self._headings.T) * nearness
        votes = votes * votes * votes * self._weights
        return float(votes.sum() / (np.abs(votes).sum() + _DOUBT * len(middles)))


def _signs(houses: Houses) -> Floats:
    """For each house, 1 or -1 if the next numbers show that they rise with its heading or not."""
    votes = np.zeros(len(houses.numbers))
    for step in (1, 3, 9):
        spans = houses.xy[step:] - houses.xy[:-step]
        apart = lengths(spans)
        usable = (houses.streets[step:] == houses.streets[:-step]) & (apart > 25) & (apart < 1200)
        usable &= houses.numbers[step:] > houses.numbers[:-step]
        for rows in (slice(step, None), slice(None, -step)):
            alignment = (spans * houses.headings[rows]).sum(axis=1) / np.maximum(apart, 1)
            votes[rows] += np.sign(alignment) * (usable & (np.abs(alignment) > 0.8))
    signs: Floats = np.sign(votes)
    return signs


def _odd_on_left(piece: Piece) -> float:
    """From 1, if the piece's own doors have odd on the left going along it, to -1."""
    votes = []
    for row in range(0, len(piece.numbers), len(piece.numbers) // 12 + 1):
        house = piece.houses[row]
        apart = lengths(piece.xy - house)
        near = apart < apart.min() + 35
        centred = piece.xy[near] - piece.xy[near].mean(axis=0)
        east, north = (piece.along[near] - piece.along[near].mean()) @ centred
        across, up = house - piece.xy[near].mean(axis=0)
        left_m = (east * up - north * across) / max(np.hypot(east, north), 1e-9)
        if 3 < abs(left_m) < 60:
            votes.append(np.sign(left_m) * (1 if piece.numbers[row] % 2 else -1))
    return float(np.sum(votes) / (len(votes) + 0.3))
