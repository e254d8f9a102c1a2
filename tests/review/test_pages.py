"""The report and the listening test, in headless Chromium."""

import json

import pytest

from benchmarks.data import database_of
from festvox_plugin import PostlexError, analyse_answers, build, listen
from festvox_plugin.database.layouts import read_database
from festvox_plugin.review.listening import SYSTEMS
from tests.helpers import rows
from tests.speech import FIRST_ID


def opened(browser, path):
    """Return the page, and a list that gathers its errors and its requests for anything but itself."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request",
        lambda each: None if each.url.startswith((path.as_uri(), "data:", "blob:")) else faults.append(each.url),
    )
    page.goto(path.as_uri())
    return page, faults


def test_three_corrections_go_from_the_report_to_the_labels(browser, tiny_database, tiny_output, four_words):
    page, faults = opened(browser, tiny_output / "report.html")
    page.click("nav a[href='#review']")
    page.keyboard.press("Space")
    page.wait_for_function("() => document.getElementById('player').currentTime > 0")
    page.keyboard.press("2")
    page.keyboard.press("2")
    page.reload()
    page.keyboard.press("2")
    with page.expect_download() as download:
        page.keyboard.press("s")
    download.value.save_as(tiny_output / download.value.suggested_filename)
    saved = [line.split("\t") for line in (tiny_output / "corrections.tsv").read_text().splitlines()[2:]]
    before = {(row["utterance"], row["position"]): row["realised"] for row in rows(tiny_output / "tokens.tsv")}

    build(tiny_database, tiny_output, four_words)
    after = {(row["utterance"], row["position"]): row for row in rows(tiny_output / "tokens.tsv")}
    assert (len(saved), faults) == (3, [])
    for name, position, _, phones, _ in saved:
        row = after[name, position]
        assert row["realised"] == phones != before[name, position]
        lab = [line.split() for line in (tiny_output / "lab" / f"{name}.lab").read_text().splitlines()[1:]]
        assert (
            " ".join(phone for end, _, phone in lab if float(row["start"]) < float(end) <= float(row["end"])) == phones
        )


def test_a_full_report_shows_words_trees_and_rules(browser, default_build):
    page, faults = opened(browser, default_build.folder / "report.html")
    page.fill("input[type=search]", "the")
    row = page.locator("details.word", has_text="dh iy").first
    if row.get_attribute("open") is None:  # the word that varies most is open already
        row.locator("summary").click()
    page.wait_for_selector("details.word[open] ul.tree >> text=If the next")
    assert page.locator("details.word[open] th", has_text="Safe set").count() > 0
    assert page.locator("#rules td", has_text="the full set").count() > 0
    assert page.locator("details.word[open] circle").count() > 10
    assert page.locator("#rules img").evaluate("image => image.naturalWidth") > 0
    assert faults == []


def test_users_text_stays_text(browser, tiny_database, four_words, tmp_path):
    database, name = read_database(tiny_database), "<img src=x onerror=alert(1)>"
    texts = {name: database.texts["vm-prev"], "other": "</script><!-- " + database.texts[FIRST_ID]}
    audio = {name: database.audio["vm-prev"], "other": database.audio[FIRST_ID]}
    page, faults = opened(
        browser, build(database_of(tmp_path / "<b>", texts, audio), options=four_words).folder / "report.html"
    )
    assert page.inner_text("h1") == "How <b> speaks"
    assert (page.locator("img").count(), faults) == (0, [])


def test_the_listening_test_is_blind_and_its_answers_are_analysed(browser, default_build, tmp_path):
    for name in ("labels.json", "postlex.scm"):
        (tmp_path / name).write_bytes((default_build.folder / name).read_bytes())
    path = listen(tmp_path, voice="kal_diphone")
    key = json.loads(next(path.parent.glob("key-*.json")).read_text())["samples"]
    page, faults = opened(browser, path)
    assert "learned" not in page.evaluate("JSON.stringify(data.samples.map(({audio, ...rest}) => rest))")
    assert page.evaluate("Math.max(...data.samples.map((sample) => sample.audio.length))") > 45 * 32_000 * 4 / 3
    # Made-up answers, which only exercise the statistics.
    scores = {name: 2 + 2 * (sample["system"] == "learned") + sample["item"] % 2 for name, sample in key.items()}
    page.evaluate(
        "scores => Object.entries(scores).forEach(([id, score]) => "
        "document.querySelectorAll(`[name^='${id} '][value='${score}']`).forEach((each) => each.click()))",
        scores,
    )
    for name, sample in key.items():  # 0 is an answer like any other
        rate, natural = (-5, 0.25) if sample["system"] == "stock" else (0, 1)
        wanted = f"[name='{name} rate'][value='{rate}'], [name='{name} natural'][value='{natural}']"
        for option in page.locator(wanted).all():
            option.check()
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(tmp_path / "answers.json")

    found = analyse_answers(tmp_path, [tmp_path / "answers.json"])
    assert found["scales"]["quality"] == {
        "pairs": 12,
        "stock": 2.5,
        "learned": 4.5,
        "p": pytest.approx(0.0005, abs=2e-4),
    }
    assert [found["scales"][scale][system] for scale in ("rate", "natural") for system in SYSTEMS] == [-5, 0, 0.25, 1]
    assert (found["correlations"][0]["rho"], faults) == (1, [])
    with pytest.raises(PostlexError, match="not an answer file"):
        analyse_answers(tmp_path, [tmp_path / "postlex.scm"])
