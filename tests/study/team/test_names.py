import pytest
from click.testing import CliRunner

from iwsd_core import StudyError
from iwsd_core.cli import main
from tests.study.helpers import score


@pytest.mark.parametrize("name", ["Zoe\u0308", "zo\u200bë", "Z\u200doë\ufe0f", "\u202eZoë\u3164", "Ｚｏë"])
def test_a_visitor_cannot_take_a_name_that_looks_like_another(study, name):
    study.links.admit_visitor("Zoë")
    with pytest.raises(StudyError, match="taken"):
        study.links.admit_visitor(name)


def test_a_name_is_kept_without_what_cannot_be_seen(study):
    persian = "علی\u200cرضا"
    for name in ("\ufeffZoe\u0308\u200b", persian):
        study.links.admit_visitor(name)
    assert set(study.team.members().evaluator) == {"Zoë", persian}
    for name in ("\u200b\u200d", "research\u00ader"):
        with pytest.raises(StudyError):
            study.links.admit_visitor(name)


def test_a_visitors_seat_is_never_shared_but_can_be_handed_over(study):
    _, token = study.links.admit_visitor("Zoë")
    with pytest.raises(StudyError, match="Zoë"):
        study.links.invite_all(["ana", "Zoe\u0308"], "http://host")
    assert study.team.members().evaluator.tolist() == ["Zoë"] and study.links.holder(token)
    own = study.links.reissue("Zoë", "http://host").rpartition("/")[2]
    assert not study.links.holder(token)
    study.team.revoke(None)
    assert study.links.holder(own).name == "Zoë"


@pytest.mark.parametrize("kept_at_first", [False, True])
def test_revoking_the_open_link_signs_out_its_visitors_alone(study, kept_at_first):
    def invite(*flags):
        assert CliRunner().invoke(main, ["invite", str(study.path), *flags]).exit_code == 0

    open_link, ana, merged = (study.team.invite(name).rpartition("/")[2] for name in (None, "ana", "Cy B"))
    _, ben = study.links.admit_visitor("ben")
    study.links.admit_visitor("Cy")
    study.rename("evaluator", "Cy B", "Cy")
    score(study, 2, "ben")
    if kept_at_first:
        invite("--open", "--revoke", "--keep-visitors")
        assert study.links.holder(ben) and not study.links.holder(open_link)
    invite("--open", "--revoke")
    assert [bool(study.links.holder(it)) for it in (open_link, ben, ana, merged)] == [
        False,
        False,
        True,
        True,
    ]
    assert study.status().scores == 2
    with pytest.raises(StudyError):  # or the next Ben would inherit a stranger's scores
        study.team.invite("ben")
