"""Team: links, progress and agreement."""

import streamlit as st

from iwsd_core.study.team import review
from iwsd_core.web import visitor
from iwsd_core.web.forms import outlook, team, team_views

ledger = visitor.study_header("Team")
simulated = ledger.settings().simulated
if simulated:
    st.info("This study is simulated: its evaluators are a program, and people cannot join it.")
else:
    st.header("Invite", anchor=False)
    team.invitations(ledger)

with st.container(horizontal=True, vertical_alignment="bottom"):
    st.header("Progress", anchor=False)
    st.button("Refresh", icon=":material/refresh:")
outlook.standing(ledger)
team_views.progress(ledger)
if not simulated and team.anyone(ledger):
    with st.expander("Review, limit, exclude or revoke an evaluator", key="one_evaluator"):
        team.one_evaluator(ledger)

st.header("Can the scores be trusted?", anchor=False)
agreement, comments, skipped, checks = st.tabs(
    ["Agreement", "Comments", "Skipped", "Check questions"], key="trust"
)
with agreement:
    st.write(str(review.team_agreement(ledger)))
    team.overlap(ledger)
    st.markdown("**Sharpest disagreements**")
    team_views.listed(review.disagreements(ledger), "No two scores of one output are two keys or more apart.")
with comments:
    team_views.listed(review.comments(ledger), "No comments yet. Evaluators can add one to any score.")
with skipped:
    team_views.listed(
        review.skipped(ledger), "Nothing has been skipped. Outputs that people avoid will show here."
    )
with checks:
    st.write(
        "A check question is an output whose score you know. It is mixed in unmarked and never counts toward "
        "the decision. People who miss checks by more than one key are flagged."
    )
    team.old_checks(ledger)
    team.new_checks(ledger)
