"""The Team page's tables."""

import pandas as pd
import streamlit as st

from iwsd_core.errors import listing
from iwsd_core.study import team_tables
from iwsd_core.study.ledger import Ledger
from iwsd_core.web import visitor
from iwsd_core.web.widgets import say

_WIDE = {name: st.column_config.TextColumn(width="large") for name in ("Output", "Source text", "Comment")}


@st.fragment(run_every=10)
def progress(ledger: Ledger) -> None:
    visitor.require_researcher()
    members = team_tables.members(ledger)
    if members.empty:
        st.caption("Nobody has joined yet. Make a link above, and their progress will show here.")
        return
    for row in members[(members["flags"] != "") & ~members.excluded].itertuples():
        say(f"{row.evaluator}: {row.flags}. Look at their scores, and exclude them below if need be.", "warn")
    if unread := team_tables.uncovered(ledger):
        say(
            f"Nobody's limits let them score {listing(unread, 4)}. Widen someone's, or invite another person.",
            "warn",
        )
    shown = pd.DataFrame(
        {
            "Evaluator": members.evaluator,
            "Scores": members.scores,
            "Seconds each": members.seconds,
            "Skips": members.skips,
            "Leniency": members.leniency,
            "Agreement": members.agreement * 100,
            "Checks passed": [
                f"{met - missed} of {met}" if met else ""
                for met, missed in zip(members.checks, members.checks_missed, strict=True)
            ],
            "Notes": [_notes(row) for row in members.to_dict("records")],
        }
    )
    number = st.column_config.NumberColumn
    columns = {
        "Seconds each": number(format="%.1f", help="The median time from seeing an output to scoring it."),
        "Leniency": number(
            format="%+.2f", help="Points above or below the others. The decision corrects for it."
        ),
        "Agreement": number(
            format="%.0f%%", help="How often they are within one key of the others, on shared outputs."
        ),
    }
    st.dataframe(shown, hide_index=True, column_config=columns, placeholder="–")


def _notes(member: dict) -> str:
    notes = [
        "excluded" * member["excluded"],
        member["flags"],
        "link revoked" * (member["link"] == "revoked"),
        "" if pd.isna(member["quota"]) else f"quota {member['quota']:.0f}",
        f"only {', '.join(only)}" if (only := member["categories"] + member["tasks"]) else "",
    ]
    return "; ".join(filter(None, notes))


def listed(table: pd.DataFrame, when_empty: str) -> None:
    if table.empty:
        st.caption(when_empty)
        return
    titled = table.rename(columns={"input": "source text"}).rename(columns=str.capitalize)
    st.dataframe(titled, hide_index=True, column_config=_WIDE, placeholder="–")
