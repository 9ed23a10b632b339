"""A study's evaluators, as a researcher manages them."""

import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from iwsd_core.addresses import DEFAULT_URL, link_to
from iwsd_core.decision.limits import check_names, check_number
from iwsd_core.errors import StudyError
from iwsd_core.study.scoring import check_questions, tickets
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.team import links, people, review
from iwsd_core.study.team.agreement import Agreement


class Team:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def invite(self, name: str | None, url: str = DEFAULT_URL) -> str:
        """A new link for this evaluator; with None, an open link where people give their own name.

        Earlier links stay good until revoked.
        """
        name = name.strip() if isinstance(name, str) else name
        if name == people.RESEARCHER:
            raise StudyError(f"The name '{name}' is kept for your own scores. Choose another.")
        if self._ledger.settings().simulated:
            raise StudyError("This study is simulated, so people cannot score in it. Invite them to another.")
        with self._ledger.writing() as db:
            return link_to(links.mint(db, None if name is None else people.enrol(db, name).id), url)

    def revoke(self, name: str | None) -> None:
        """Stop every link of this evaluator, or with None the open link. Their scores stay."""
        with self._ledger.writing() as db:
            person = None if name is None else people.find(db, name)
            links.revoke(db, person.id if person else None)
            if person:
                db.execute("update people set joined = 0 where id = ?", [person.id])
                tickets.release(db, person)

    def limit(
        self,
        name: str,
        *,
        categories: Sequence[str] = (),
        tasks: Sequence[str] = (),
        quota: int | None = None,
    ) -> None:
        """Replace this evaluator's limits. What is left out is unlimited."""
        categories, tasks = (
            [only] if isinstance(only, str) else list(only or ()) for only in (categories, tasks)
        )
        if quota is not None:
            check_number("The quota", quota, whole=True)
        with self._ledger.writing() as db:
            names = self._ledger.state().catalogue
            check_names("limit", categories, "category", names.categories)
            check_names("limit", tasks, "task", names.tasks)
            [person] = people.select(db, "name = ?", [name]) or [people.enrol(db, name)]
            db.execute(
                "update people set categories = ?, tasks = ?, quota = ? where id = ?",
                [json.dumps(categories), json.dumps(tasks), quota and int(quota), person.id],
            )
            tickets.release(db, person)

    def exclude(self, name: str, excluded: bool = True) -> None:
        """Leave this evaluator's scores out of the decision, or with False count them again."""
        with self._ledger.writing() as db:
            person = people.find(db, name)
            db.execute("update people set excluded = ? where id = ?", [bool(excluded), person.id])
            tickets.release(db, person)
            tickets.release_repeats(db, self._ledger.rebuild())

    def add_checks(self, table: Any) -> int:
        """Add check questions from a DataFrame or file with `output` and `score`. Returns how many are new."""
        return check_questions.add_checks(self._ledger, table)

    def members(self) -> pd.DataFrame:
        """One row an evaluator: count, pace, skips, leniency, agreement, checks, flags and limits."""
        return review.members(self._ledger)

    def agreement(self) -> Agreement:
        return review.team_agreement(self._ledger)
