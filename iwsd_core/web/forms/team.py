"""The Team page's controls: links, limits, exclusion and check questions."""

import re

import pandas as pd
import streamlit as st

from iwsd_core.errors import StudyError
from iwsd_core.study.scoring import check_questions
from iwsd_core.study.study_file import Ledger
from iwsd_core.study.team import links, people, review
from iwsd_core.study.team.team import Team
from iwsd_core.study.transfer import importing
from iwsd_core.web.forms.team_views import listed
from iwsd_core.web.forms.uploads import saved
from iwsd_core.web.library import key_of, library
from iwsd_core.web.widgets import errors_shown, optional_number, plain, rerun_saying, said


def invitations(ledger: Ledger) -> None:
    team = Team(ledger)
    with st.form("invite", clear_on_submit=True, border=False):
        typed = st.text_area("Evaluators' names, one a line", height=80)
        if st.form_submit_button("Make links", type="primary"):
            with errors_shown(), ledger.writing():
                names = dict.fromkeys(
                    filter(
                        None,
                        (
                            " ".join(line.split())
                            for line in re.split(r"\n" if "\n" in typed.strip() else r"[,;]", typed)
                        ),
                    )
                )
                if not names:
                    raise StudyError("Type at least one name.")
                _fresh(ledger).update({name: team.invite(name, library().url) for name in names})
    with ledger.reading() as db:
        is_open = links.has_open_link(db)
    with st.container(horizontal=True):
        if st.button("Or make one open link, where people give their name"):
            _fresh(ledger)[None] = team.invite(None, library().url)
            st.rerun()
        if is_open and st.button(
            "Revoke the open link", help="Those who have already joined keep their place."
        ):
            team.revoke(None)
            _fresh(ledger).pop(None, None)
            st.rerun()
    _show_fresh(ledger)


def _fresh(ledger: Ledger) -> dict[str | None, str]:
    """Links made in this session. They are shown here only: the study keeps just their hashes."""
    return st.session_state.setdefault(f"links {key_of(ledger)}", {})


def _show_fresh(ledger: Ledger) -> None:
    if not (fresh := _fresh(ledger)):
        return
    st.caption("Copy these now and send each person their own. They will not be shown after a reload.")
    for name, link in fresh.items():
        left, right = st.columns([1, 4], vertical_alignment="center")
        left.markdown(plain(name) if name else "*Open link*")
        right.code(link, language=None, wrap_lines=True)
    if re.match(r"https?://(127\.|localhost|\[::1\])", library().url):
        st.caption(
            "These links work on this computer only. For other people, start iwsd with `--host 0.0.0.0`."
        )


def one_evaluator(ledger: Ledger) -> None:
    team = Team(ledger)
    with ledger.reading() as db:
        everyone, names = {person.name: person for person in people.select(db)}, ledger.state().catalogue
    person = everyone[st.selectbox("Evaluator", list(everyone), width=340)]
    name, key = person.name, f"{key_of(ledger)} {person.id}"
    with st.form(f"limits {key}", border=False):
        left, middle, right = st.columns([2, 2, 1])
        categories = left.multiselect(
            "Only these categories", names.categories, person.categories, placeholder="all"
        )
        tasks = middle.multiselect("Only these tasks", names.tasks, person.tasks, placeholder="all")
        with right:
            quota = optional_number("Most scores", person.quota, f"quota {key}", "no quota", 0)
        if st.form_submit_button("Save limits"):
            team.limit(name, categories=categories, tasks=tasks, quota=quota)
            rerun_saying(f"Saved the limits of {name}.", "evaluator")
    with st.container(horizontal=True):
        if st.button("Reissue link", help="The old links stop working."):
            with ledger.writing():
                team.revoke(name)
                _fresh(ledger)[name] = team.invite(name, library().url)
            rerun_saying(f"The new link of {name} is under Invite, above.", "evaluator")
        if st.button("Revoke link", help="Their scores stay and still count."):
            team.revoke(name)
            _fresh(ledger).pop(name, None)
            rerun_saying(f"The links of {name} no longer work.", "evaluator")
        if st.button(
            "Count their scores again" if person.excluded else "Exclude their scores",
            help="Nothing is deleted, and you can undo it.",
        ):
            team.exclude(name, not person.excluded)
            rerun_saying(
                f"The decision now {'counts' if person.excluded else 'leaves out'} the scores of {name}.",
                "evaluator",
            )
    said("evaluator")
    st.markdown("**Their latest scores**")
    listed(review.scores_of(ledger, name), "None yet.")


def overlap(ledger: Ledger) -> None:
    old = round(ledger.settings().overlap * 100)
    new = st.number_input(
        "Rounds also scored by a second person (%)",
        0,
        100,
        old,
        5,
        key=f"overlap {key_of(ledger)} {old}",
        width=320,
    )
    if new != old:
        importing.configure(ledger, {"overlap": new / 100})
        st.rerun()


def old_checks(ledger: Ledger) -> None:
    table = review.check_questions(ledger)
    listed(table, "There are none yet.")
    if not table.empty:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            check = st.selectbox(
                "Check question", table.index.tolist(), format_func=lambda row: table.output[row][:80]
            )
            st.button("Remove it", on_click=check_questions.retire_check, args=[ledger, check])


def new_checks(ledger: Ledger) -> None:
    with ledger.reading():
        state = ledger.state()
    low, high = map(float, state.settings.scale)
    with st.form("check", clear_on_submit=True):
        left, right = st.columns(2)
        row = {
            "input": left.text_area("Source text"),
            "output": right.text_area("Output"),
            "category": left.selectbox(
                "Category", [people.ANY, *state.catalogue.categories], format_func=lambda name: name or "any"
            ),
            "task": right.selectbox("Task", state.catalogue.tasks),
            "score": left.number_input("Its right score", low, high, None, state.settings.step, "%g"),
        }
        table = st.file_uploader(
            "Or a table of them",
            help="With the columns output and score; input, task and category are optional.",
        )
        if st.form_submit_button("Add check question"):
            with errors_shown():
                if not table and (not row["output"] or row["score"] is None):
                    raise StudyError("Type an output and its right score, or choose a table.")
                added = Team(ledger).add_checks(saved([table])[0] if table else pd.DataFrame([row]))
                rerun_saying(f"Check questions added: {added}.", "checks")
    said("checks")


def anyone(ledger: Ledger) -> bool:
    with ledger.reading() as db:
        return bool(people.select(db))
