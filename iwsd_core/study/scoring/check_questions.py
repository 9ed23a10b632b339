"""Check questions: outputs whose right score is known. They look like any other and stay out of the estimate."""

import hashlib
from typing import Any

from iwsd_core.decision.limits import check_names
from iwsd_core.errors import StudyError, listing
from iwsd_core.storage.tables import output_rows
from iwsd_core.storage.tables.output_rows import NewOutput
from iwsd_core.storage.tables.person_rows import ANY_CATEGORY
from iwsd_core.storage.tables.text_rows import text_keeper
from iwsd_core.study.study_file import StudyFile


def add_checks(file: StudyFile, source: Any) -> int:
    from iwsd_core.formats.reading import read_table

    table = read_table(source).rename(columns=lambda name: name.strip().lower())
    if missing := [name for name in ("output", "score") if name not in table]:
        raise StudyError(
            f"The check questions lack the column {listing(missing)}. They need 'output' and 'score', and "
            "may have 'input', 'prompt', 'task' and 'category'."
        )
    added = 0
    with file.writing() as db:
        cache, keep = file.cache(), text_keeper(db)
        names = cache.catalogue
        for place, row in zip(table.index, table.to_dict("records"), strict=True):
            category, task = row.get("category") or ANY_CATEGORY, row.get("task") or names.tasks[0]
            try:
                check_names("check question", [category], "category", [*names.categories, ANY_CATEGORY])
                check_names("check question", [task], "task", names.tasks)
                expected = cache.settings.scale.checked(_number(row["score"]))
            except StudyError as error:
                raise StudyError(f"{place}: {error}") from None
            # Without its task's usual instruction it would stand out.
            prompt = keep(row["prompt"]) if row.get("prompt") else output_rows.usual_prompt(db, task)
            text, output = row.get("input", ""), row["output"]
            item = "check-" + hashlib.sha256(repr((text, output)).encode()).hexdigest()[:12]
            key = category, item, task, ""
            fields = (*key, keep(text), prompt, len(text), len(output), output)
            if output_rows.insert(db, NewOutput(output_rows.next_check_id(db), *fields, expected=expected)):
                added += 1
            else:
                output_rows.set_expected(db, output_rows.find(db, *key).id, expected)
    return added


def _number(text: str) -> float | str:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


def retire_check(file: StudyFile, check: int) -> None:
    """It is asked no more, and the answers to it count against nobody."""
    with file.writing() as db:
        output_rows.set_expected(db, check, None)
