import pytest

from iwsd_core import StudyError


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


def test_inviting_a_visitors_name_warns(study, recwarn):
    study.team.invite("ana")
    study.team.invite("ana")
    study.links.admit_visitor("Zoë")
    assert not recwarn
    with pytest.warns(UserWarning, match="already joined as 'Zoë'"):
        study.team.invite("Zoe\u0308")
    assert set(study.team.members().evaluator) == {"ana", "Zoë"}
