"""A row for each evaluator: their pace, leniency and agreement, and any signs of careless work."""

import numpy as np
import pandas as pd

from iwsd_core.storage import review_queries
from iwsd_core.storage.tables import link_rows, person_rows
from iwsd_core.study.study_file import StudyFile

_SKIMMING = 100  # characters a second, about a thousand words a minute
_REFLEX = 0.7  # seconds
_ENOUGH_TIMED = 10


def members(file: StudyFile) -> pd.DataFrame:
    with file.reading() as db:
        cache, everyone = file.cache(), person_rows.everyone(db)
        step = cache.settings.scale.step
        leniency = {person.id: cache.method.model.leniency(person.id) * step for person in everyone}
    with file.reading_unlocked() as db:
        scores = review_queries.current_answers(db).astype(float)
        checked = review_queries.check_answers(db, *cache.settings.scale)
        skips, live = review_queries.skips_by_person(db), link_rows.live_by_person(db)
    counted = scores.value.where((scores.excluded == 0) & (scores.output >= 0))
    by_output = counted.groupby(scores.output)
    others = by_output.transform("count") - counted.notna()
    rest = (by_output.transform("sum") - counted.fillna(0)) / others.where(others > 0)
    scores["apart"] = (scores.value - rest).abs() / step
    scores["hasty"] = scores.seconds < np.maximum(_REFLEX, scores.output_length / _SKIMMING)
    theirs = dict(list(scores.groupby("person")))
    rows = []
    for person in everyone:
        own = theirs.get(person.id, scores[:0])
        errors = checked.error[checked.person == person.id]
        checks, missed, timed = len(errors), int((errors > 1 + 1e-9).sum()), own.seconds.count()
        flags = {
            "fails checks": missed * 3 > checks,
            "rushes": timed >= _ENOUGH_TIMED and own.hasty.sum() * 2 > timed,
        }
        rows.append(
            {
                "evaluator": person.name,
                "scores": len(own),
                "seconds": own.seconds.median() if timed else np.nan,
                "skips": skips.get(person.id, 0),
                "leniency": leniency[person.id] if len(own) and not person.excluded else np.nan,
                "agreement": (own.apart.dropna() <= 1 + 1e-9).mean(),
                "compared": own.apart.count(),
                "checks": checks,
                "checks_missed": missed,
                "flags": ", ".join(flag for flag, raised in flags.items() if raised),
                "link": {True: "live", False: "revoked", None: "none"}[live.get(person.id)],
                "excluded": person.excluded,
                "categories": person.categories,
                "tasks": person.tasks,
                "quota": person.quota,
            }
        )
    return pd.DataFrame(rows, columns=None if rows else ["evaluator", "scores"])
