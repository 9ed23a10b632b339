import pandas as pd
from playwright.sync_api import expect

from benchmarks.harness import Server, made_up_outputs
from tests.web.helpers import on_screen, part, press, saved


def test_each_score_lands_on_the_output_that_was_on_screen(served, page):
    study = served()
    page.goto(study.link())
    expected = []
    for number in range(12):
        expected.append([press(page, str(number % 5 + 1)), number % 5 + 1])
        page.wait_for_timeout(100)
    expected.append([on_screen(page), 4])
    for _ in range(20):  # held down
        page.keyboard.down("4")
    page.keyboard.up("4")
    expected.append([on_screen(page), 2])
    page.get_by_role("button", name="Poor").dblclick()
    expected.append([press(page, "Numpad3"), 3])
    press(page, "Control+1")
    press(page, "c")
    page.keyboard.type("4 or 5")
    page.keyboard.press("Enter")
    expected.append([press(page, "5"), 5])
    assert saved(page, study) == expected
    assert study.scores().comment.tolist() == [""] * 15 + ["4 or 5"]
    expect(part(page, "count")).to_have_text("ana: 16 scored")


def test_reload_a_new_tab_going_back_and_skipping(served, page, server):
    study = served()
    page.goto(study.link())
    first, skipped = press(page, "2"), press(page, "s")
    saved(page, study)
    third = on_screen(page)
    page.reload()
    assert on_screen(page) == third
    tab = page.context.new_page()
    tab.goto(server.url)
    assert on_screen(tab) == third
    tab.close()
    press(page, "b")
    assert press(page, "b") == skipped
    expect(part(page, "position")).to_contain_text("You gave 2")
    assert press(page, "4") == first
    assert (saved(page, study), on_screen(page)) == ([[first, 4]], third)
    assert study.scores(history=True).score.tolist() == [2, 4]
    expect(part(page, "count")).to_have_text("ana: 1 scored")


def test_text_is_shown_exactly_and_nothing_in_it_runs_or_loads(served, page):
    texts = [
        "$5, or 10$ :smile: -> __init__",
        "<think>a</think>b",
        "  indented\n\n\tand blank lines ",
        "",
        "**bold** ![x](/leak.png) [y](/leak) <img src=/leak.png> <script>window.ran = 1</script>",
    ]
    study = served(
        pd.DataFrame({"input": "<b>source</b>", "model": [f"zebra-{n}" for n in range(5)], "output": texts})
    )
    traffic, replies = [], []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: traffic.append(frame)))
    page.on("requestfinished", lambda request: replies.append(request))
    page.goto(study.link())
    seen = []
    for count in range(1, 6):
        seen.append(on_screen(page))
        assert part(page, "empty").is_visible() == (seen[-1] == "")
        assert part(page, "output").inner_text() == seen[-1]
        if "bold" in seen[-1]:
            press(page, "f")
            expect(part(page, "output").locator("strong")).to_have_text("bold")
            assert part(page, "output").locator("img, a, script").count() == 0
            press(page, "f")
        press(page, "3")
        assert len(saved(page, study)) == count
    expect(part(page, "notice")).to_contain_text("All done")
    assert sorted(seen) == sorted(texts)
    assert page.evaluate("window.ran") is None
    assert not [request for request in replies if "leak" in request.url]
    traffic += [request.response().body() for request in replies if "/api/" in request.url]
    assert "source" in str(traffic) and "zebra" not in str(traffic)


def test_on_a_phone_a_tap_sends_the_whole_comment_on_the_studys_scale(served, new_page):
    study, page = served(scale=(0, 100)), new_page(phone=True)
    page.goto(study.link())
    part(page, "comment").tap()
    page.keyboard.type("nearly 5 é")
    page.get_by_role("button", name="Good (75)").tap()
    saved(page, study)
    assert study.scores()[["score", "comment"]].values.tolist() == [[75, "nearly 5 é"]]
    assert page.evaluate("document.querySelector('.score').scrollWidth <= innerWidth")


def test_two_tabs_and_two_people_in_one_browser(served, page):
    study = served()
    page.goto(study.link("ana"))
    twin = page.context.new_page()
    twin.goto(page.url)
    assert on_screen(twin) == on_screen(page)
    page.context.route("**/api/sync", lambda route: route.abort())
    once, _, second = press(page, "1"), press(twin, "2"), press(twin, "3")
    expect(part(twin, "trouble")).to_contain_text("3 answers are not saved")
    twin.close()
    ben = page.context.new_page()
    page.close()  # ana leaves with nothing sent
    ben.context.unroute("**/api/sync")
    ben.goto(study.link("ben"))
    his = press(ben, "5")
    saved(ben, study)
    ben.wait_for_function("() => !Object.keys(localStorage).some((key) => key.startsWith('iwsd-outbox'))")
    rows = study.scores()[["evaluator", "output", "score"]].values.tolist()
    assert sorted(rows) == sorted([["ana", once, 2], ["ana", second, 3], ["ben", his, 5]])


def test_waiting_pausing_and_revoking_show_in_an_open_tab(served, page):
    study = served(made_up_outputs(1, 1, 1, 2), method="uniform")
    held = study.next("ben")
    page.goto(study.link())
    expect(part(page, "notice")).to_contain_text("please wait")
    study.skip(held.id)
    assert on_screen(page) == held.output
    study.configure(paused=True)
    expect(part(page, "notice")).to_contain_text("paused")
    study.team.revoke("ana")
    expect(part(page, "notice")).to_contain_text("no longer works")


def test_scores_given_while_the_server_is_down_arrive_after_a_restart(study, page):
    with Server.of(study.path) as server:
        page.goto(study.team.invite("ana", server.url))
        on_screen(page)
        server.kill()
        expected = [[press(page, "2"), 2], [press(page, "5"), 5]]
        expect(part(page, "saved")).to_have_text("2 not saved yet")
        third = on_screen(page)
        server.start()
        assert (saved(page, study), on_screen(page)) == (expected, third)
        press(page, "1")
        assert len(saved(page, study)) == 3


def test_an_open_link_asks_for_a_name_that_is_free(served, page):
    study = served()
    study.link("ana")
    page.goto(study.link(None))
    page.get_by_label("Your name").fill("Ana")
    page.keyboard.press("Enter")
    expect(page.get_by_text("That name is taken")).to_be_visible()
    page.get_by_label("Your name").fill("<i>Zoë</i>")
    page.keyboard.press("Enter")
    press(page, "4")
    saved(page, study)
    assert study.scores().evaluator.tolist() == ["<i>Zoë</i>"]
    expect(part(page, "count")).to_have_text("<i>Zoë</i>: 1 scored")
