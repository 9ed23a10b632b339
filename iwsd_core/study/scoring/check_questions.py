"""Check questions: outputs whose right score is known. They look like any other and stay out of the estimate."""

import hashlib
from typing import Any

from iwsd_core.decision.limits import check_names
from iwsd_core.errors import StudyError, listing
from iwsd_core.storage.texts import text_keeper
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.team.people import ANY


def add_checks(ledger: Ledger, source: Any) -> int:
    from iwsd_core.formats.reading import read_table

    table = read_table(source).rename(columns=lambda name: name.strip().lower())
    if missing := [name for name in ("output", "score") if name not in table]:
        raise StudyError(
            f"The check questions lack the column {listing(missing)}. They need 'output' and 'score', and "
            "may have 'input', 'prompt', 'task' and 'category'."
        )
    added = 0
    with ledger.writing() as db:
        state, keep = ledger.state(), text_keeper(db)
        names = state.catalogue
        for place, row in zip(table.index, table.to_dict("records"), strict=True):
            category, task = row.get("category") or ANY, row.get("task") or names.tasks[0]
            try:
                check_names("check question", [category], "category", [*names.categories, ANY])
                check_names("check question", [task], "task", names.tasks)
                expected = state.settings.check_score(_number(row["score"]))
            except StudyError as error:
                raise StudyError(f"{place}: {error}") from None
            # Without its task's usual instruction it would stand out.
            usual = db.execute("select prompt from outputs where id >= 0 and task = ? limit 1", [task])
            prompt = keep(row["prompt"]) if row.get("prompt") else usual.fetchone()[0]
            text, output = row.get("input", ""), row["output"]
            item = "check-" + hashlib.sha256(repr((text, output)).encode()).hexdigest()[:12]
            known = db.execute(
                "update outputs set expected = ? where (category, item, task, model) = (?, ?, ?, '')",
                [expected, category, item, task],
            ).rowcount
            if not known:
                db.execute(
                    "insert into outputs values"
                    " ((select min(id) - 1 from outputs), ?, ?, ?, '', ?, ?, ?, ?, ?, '', '', ?)",
                    [category, item, task, keep(text), prompt, len(text), len(output), expected, output],
                )
                added += 1
    return added


def _number(text: str) -> float | str:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


def retire_check(ledger: Ledger, check: int) -> None:
    """It is asked no more, and the answers to it count against nobody."""
    with ledger.writing() as db:
        db.execute("update outputs set expected = null where id = ? and id < 0", [check])
