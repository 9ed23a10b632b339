import json
import pickle

import pytest

from iwsd_core.errors import StudyError
from iwsd_core.formats.preview import preview
from iwsd_core.formats.reading import Reading
from tests.formats.helpers import read, save

PLAIN = "input,model,output\nq,a,x\n"
CRITERIA = "input,model,output,criterion,score\nq,a,x,tone,1\nq,a,x,facts,2\n"
NAMELESS_TOOL = json.dumps([{"instruction": "Why?", "output": "So.", "generator": "", "dataset": "d"}])


def said(path, options):
    """The error or, with none, the first warning."""
    try:
        return read(path, **options)[1].warnings[0]
    except StudyError as error:
        return pickle.loads(pickle.dumps(error)).args[0]  # as from a worker process


def on_a_page(message):
    return message.naming(lambda option: f"<{option.name}>")


@pytest.mark.parametrize(
    ("content", "options", "remedy"),
    [
        ("one\nx\n", {}, "give <delimiter>. Say which holds the outputs with <column>. If each"),
        ("input,output\nq,x\n", {}, "or name it with <model> (<model> takes"),
        ("model,reply,response\na,x,y\n", {}, "Choose one with <column>."),
        (PLAIN, {"columns": {"nope": "input"}}, "<column> names no role"),
        (PLAIN, {"wide": ["nope"]}, "'nope' for <wide>."),
        (PLAIN, {"delimiter": "::"}, "<delimiter> is '::'"),
        (PLAIN, {"encoding": "nope"}, "Give <encoding> a name"),
        (PLAIN, {"criterion": "tone"}, "Leave <criterion> out"),
        (CRITERIA, {"criterion": "nope"}, "Give <criterion> one of"),
        (PLAIN + "q,,y\n", {}, "line 3: it names no model. Fill it in, or give <model>."),
        ("input,model,output,score\nq,a,x,good\n", {}, "<no-scores>."),
        ("input,model,output,score,simulated\nq,a,x,1,perhaps\n", {}, "column out with <column>"),
        ("model,output\na,x\nb,y\n", {}, "give <column> or <column>."),
        ((PLAIN + "q,b,Привет\n").encode("cp1251"), {}, "<encoding> gives"),
        (PLAIN.encode() + b"q,b,\xff\n", {"encoding": "utf-8"}, "such as <encoding>."),
        (NAMELESS_TOOL, {}, "Name the model with <model>"),
        (NAMELESS_TOOL, {"model": "a", "columns": {"task": "nope"}}, "no field 'nope' for <column>."),
    ],
)
def test_a_remedy_reaches_the_caller_as_data(tmp_path, content, options, remedy):
    message = said(save(tmp_path, content), options)
    assert "--" in message
    assert remedy in on_a_page(message) and "--" not in on_a_page(message)


def test_so_does_that_of_a_problem_in_a_preview(tmp_path):
    assert "<model>" in on_a_page(preview(Reading(save(tmp_path, "input,output\nq,x\n"))).problems[0])
