"""What a planner's rules ask of several duties together, as further rows of the set partitioning.

Each is a *token*: a place beyond the customers, which at most one chosen column may have. A name is one, and so is a
site's free arrival. A tie is one for the columns that have just one of its two customers. A set of customers gets a
column for each name worth having.
"""

from typing import NamedTuple

import numpy as np

from stowroute.cpsat_model.route_choice import Columns, Demands
from stowroute.problem.problem import Problem


class TokenColumns(NamedTuple):
    """Columns with their tokens."""

    columns: Columns
    served: np.ndarray  # by column: its customers, padded with 0
    surcharges: np.ndarray  # by column: what it costs beyond driving to them
    tokens: np.ndarray

    @classmethod
    def of(cls, problem: Problem, columns: Columns, is_complete: bool) -> "TokenColumns":
        """The columns' costs leave out moved stops, and the arrival of each site's anchor.

        `is_complete` says that a plan is known which serves all who are due, so that every better one does too.
        """
        changed = cls(columns, columns.stops, np.zeros(len(columns.costs)), np.zeros(0, int))
        if problem.control.is_on:
            changed = (
                changed._with_whole_transfers(problem)
                ._with_names(problem)
                ._with_ties(problem)
                ._with_free_arrivals(problem, is_complete)
            )
        return changed

    def _has(self, customer: int) -> np.ndarray:
        return (self.served == customer).any(axis=1)  # type: ignore[no-any-return]

    def _varied(self, rows: np.ndarray, places: np.ndarray, surcharges: np.ndarray) -> "TokenColumns":
        """A column for each of these rows, with one more place, if not 0, and at a further cost."""
        stops, vehicles, costs = self.columns.take(rows)
        columns = Columns(
            np.column_stack([stops, places]).astype(np.int32), vehicles, np.maximum(costs + surcharges, 0)
        )
        return TokenColumns(columns, self.served[rows], self.surcharges[rows] + surcharges, self.tokens)

    def _with_whole_transfers(self, problem: Problem) -> "TokenColumns":
        is_whole = np.ones(len(self.served), bool)
        for sender, receiver in problem.transfers.pairs:
            is_whole &= self._has(sender) == self._has(receiver)
        return self._replace(
            columns=self.columns.take(np.flatnonzero(is_whole)),
            served=self.served[is_whole],
            surcharges=self.surcharges[is_whole],
        )

    def _with_names(self, problem: Problem) -> "TokenColumns":
        control, locks = problem.control, problem.control.rows["lock"][self.served]
        lock = locks.max(axis=1, initial=0)
        is_sound = ((locks == 0) | (locks == lock[:, None])).all(axis=1)
        expected = np.array(list(map(len, control.expected)))[self.served].sum(axis=1)
        rows = [np.flatnonzero(lock == 0)]
        tokens, missed = [np.zeros_like(rows[0])], [expected[rows[0]]]
        names = sorted({*control.rows["lock"].tolist(), *(name for own in control.expected for name in own)} - {0})
        for token, name in enumerate(names, problem.size + 1):
            votes = np.array([own.count(name) for own in control.expected])[self.served].sum(axis=1)
            is_wanted = (lock == name) | ((lock == 0) & (votes > 0))
            rows.append(np.flatnonzero(is_wanted & is_sound & (self.columns.vehicles == control.names.types[name])))
            tokens.append(np.full(len(rows[-1]), token))
            missed.append((expected - votes)[rows[-1]])
        named = self._varied(np.concatenate(rows), np.concatenate(tokens), control.moved_price * np.concatenate(missed))
        return named._replace(tokens=problem.size + 1 + np.arange(len(names)))

    def _with_token(
        self, problem: Problem, rows: np.ndarray, has: np.ndarray, surcharges: np.ndarray
    ) -> "TokenColumns":
        """Likewise with a new token."""
        token = problem.size + 1 + len(self.tokens)
        return self._varied(rows, token * has, surcharges)._replace(tokens=np.append(self.tokens, token))

    def _with_ties(self, problem: Problem) -> "TokenColumns":
        changed, rows = self, np.arange(len(self.served))
        for one, other in problem.control.tied_pairs():
            if (is_half := self._has(one) != self._has(other)).any():
                changed = changed._with_token(problem, rows, is_half, np.zeros(len(rows)))
        return changed

    def _with_free_arrivals(self, problem: Problem, is_complete: bool) -> "TokenColumns":
        """A site's free arrival is its anchor's. Where that may be absent, any one column can have it instead."""
        changed, control, sites = self, problem.control, problem.control.rows["site"]
        for anchor in control.anchors(problem.skip_costs) if control.arrival_price else ():
            if problem.skip_costs[anchor] < np.inf or not is_complete:
                has_anchor = changed._has(anchor)
                others = np.flatnonzero((sites[changed.served] == sites[anchor]).any(axis=1) & ~has_anchor)
                rows = np.append(np.arange(len(has_anchor)), others)
                is_new = np.arange(len(rows)) >= len(has_anchor)
                changed = changed._with_token(problem, rows, is_new | has_anchor[rows], -control.arrival_price * is_new)
        return changed

    def torn(self, problem: Problem, is_due: np.ndarray) -> np.ndarray:
        """By column: whether it lacks a customer who is due, and who must share a vehicle with one of its own."""
        is_torn = np.zeros(len(self.served), bool)
        for pair in problem.control.links() if problem.control.is_on else ():
            for one, other in (pair, pair[::-1]):
                if is_due[other]:
                    is_torn |= self._has(one) & ~self._has(other)
        return is_torn

    def with_tokens(self, demands: Demands) -> Demands:
        """A token is like a customer whom it costs nothing to skip."""
        more = 0, len(self.tokens)
        return demands._replace(
            customers=np.append(demands.customers, self.tokens),
            skip_costs=np.pad(demands.skip_costs, more),
            limits=tuple(limit._replace(per_skip=np.pad(limit.per_skip, more)) for limit in demands.limits),
        )
