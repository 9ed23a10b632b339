"""The Team page's controls: links, restrictions, exclusion and second opinions."""

import re

import streamlit as st

from iwsd_core.errors import StudyError
from iwsd_core.study.study import Study
from iwsd_core.web.forms.team_views import listed
from iwsd_core.web.library import key_of, library
from iwsd_core.web.widgets import errors_shown, optional_number, plain, rerun_saying, said, say
from iwsd_core.wording import incomplete_answers


def invitations(study: Study) -> None:
    team = study.team
    with st.form("invite", clear_on_submit=True, border=False):
        typed = st.text_area("Evaluators' names, one per line", height=80)
        if st.form_submit_button("Make links", type="primary"):
            with errors_shown():
                _fresh(study).update(study.links.invite_all(_names(typed), library().url))
    is_open, visitors = study.links.has_open_link(), study.links.visitors()
    with st.container(horizontal=True):
        if st.button("Or make one open link, where people give their name"):
            _fresh(study)[None] = team.invite(None, library().url)
            st.rerun()
        if (is_open or visitors) and st.button(
            "Revoke the open link and sign its people out", help="Their scores stay and still count."
        ):
            _revoke_open_link(study, keep_visitors=False)
        if is_open and st.button("Close it to newcomers", help="Those who have joined can go on scoring."):
            _revoke_open_link(study, keep_visitors=True)
    _show_fresh(study)


def _revoke_open_link(study: Study, keep_visitors: bool) -> None:
    study.team.revoke(None, keep_visitors=keep_visitors)
    _fresh(study).pop(None, None)
    st.rerun()


def _names(typed: str) -> list[str]:
    """One per line. On a single line, commas and semicolons part them."""
    pieces = re.split(r"\n" if "\n" in typed.strip() else r"[,;]", typed)
    if not (names := [" ".join(piece.split()) for piece in pieces if piece.strip()]):
        raise StudyError("Type at least one name.")
    return list(dict.fromkeys(names))


def _fresh(study: Study) -> dict[str | None, str]:
    """Links made in this session. They are shown here only: the study keeps just their hashes."""
    return st.session_state.setdefault(f"links {key_of(study)}", {})


def _show_fresh(study: Study) -> None:
    if not (fresh := _fresh(study)):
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


def incomplete(study: Study) -> None:
    """Otherwise someone who has worked for an hour could seem to have scored nothing."""
    with st.empty():
        if study.view.settings().criteria and (count := study.view.incomplete()):
            say(incomplete_answers(count))


def one_evaluator(study: Study) -> None:
    team = study.team
    everyone, names = {person.name: person for person in study.review.people()}, study.view.names()
    person = everyone[st.selectbox("Evaluator", list(everyone), width=340)]
    name, key = person.name, f"{key_of(study)} {person.id}"
    with st.form(f"limits {key}", border=False):
        left, middle, right = st.columns([2, 2, 1])
        categories = left.multiselect(
            "Only these categories", names.known["category"], person.categories, placeholder="all"
        )
        tasks = middle.multiselect("Only these tasks", names.known["task"], person.tasks, placeholder="all")
        with right:
            quota = optional_number("Most scores", person.quota, f"quota {key}", "no quota", 0)
        if st.form_submit_button("Save restrictions"):
            team.limit(name, categories=categories, tasks=tasks, quota=quota)
            rerun_saying(f"Saved the restrictions of {name}.", "evaluator")
    with st.container(horizontal=True):
        if st.button("Reissue link", help="The old links stop working."):
            _fresh(study)[name] = study.links.reissue(name, library().url)
            rerun_saying(f"The new link of {name} is under Invite, above.", "evaluator")
        if st.button("Revoke link", help="Their scores stay and still count."):
            team.revoke(name)
            _fresh(study).pop(name, None)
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
    listed(study.review.scores_of(name), "None yet.")


def overlap(study: Study) -> None:
    old = round(study.view.settings().overlap * 100)
    new = st.number_input(
        "Rounds also scored by a second person (%)",
        0,
        100,
        old,
        5,
        key=f"overlap {key_of(study)} {old}",
        width=320,
    )
    if new != old:
        study.configure(overlap=new / 100)
        st.rerun()
