import gzip

import pytest

from tests.formats.helpers import read, refusal, save, values

CLEAN = 'item,model,output,score\n007,a,"café, ""crème""",4.5\n7,b,NA,2\n'
FIELDS = "item model output score"
EXPECTED = [("007", "a", 'café, "crème"', 4.5), ("7", "b", "NA", 2)]
SEMICOLONS = 'item;model;output;score\n007;a;"café, ""crème""";4,5\n7;b;NA;2\n'
HEADER, BODY = CLEAN.split("\n", 1)

SAVED_AS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    },
    "gzip under a plain name": gzip.compress(CLEAN.encode("utf-16")),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line ending": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
    "semicolons and decimal commas": SEMICOLONS,
    "excel's hint": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "tabs joined by a script": 'item\tmodel\toutput\tscore\n007\ta\tcafé, "crème"\t4.5\n7\tb\tNA\t2\n',
    "spaces after commas": 'item, model, output, score\n007, a, "café, ""crème""", 4.5\n7, b, NA, 2\n',
    "untidy header": " Item ,MODEL, Output,Score\xa0\n" + BODY,
    "titles": "Model outputs\nTask:,summary\n,,,\n" + CLEAN,
    "a title with commas over semicolons": "Run 3, March, final\n\n" + SEMICOLONS,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "pandas' index": ',item,model,output,score\n0,007,a,"café, ""crème""",4.5\n1,7,b,NA,2\n',
    "two files joined": "\ufeff" + CLEAN.replace("\n7,", f"\n\ufeff{HEADER}\n7,"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_reads_like_the_clean_file(tmp_path, form):
    assert values(save(tmp_path, SAVED_AS[form]), FIELDS) == EXPECTED


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("it’s “fine” – 5 €", "cp1252"),
        ("Grüße, señor, très bien", "cp1252"),
        ("Příliš žluťoučký kůň", "cp1250"),
        ("Zażółć gęślą jaźń", "cp1250"),
        ("Günaydın, nasılsın? İyi şanslar", "cp1254"),
        (
            "Сегодня утром в городе прошёл сильный дождь, и многие улицы оказались затоплены. "
            "Власти обещают устранить последствия до вечера.",
            "cp1251",
        ),
    ],
)
def test_a_clear_code_page_is_read_and_named(tmp_path, text, encoding):
    rows, report = read(save(tmp_path, f'item,model,output\n1,a,"{text}"\n', encoding=encoding))
    assert rows[0].output == text
    assert encoding in report.warnings[0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Привет", "cp1251"), ("日本語", "cp932"), ("你好", "gbk"), ("café", "cp850"), ("café", "mac_roman")],
)
def test_an_unclear_code_page_asks_for_the_option(tmp_path, text, encoding):
    path = save(tmp_path, f"model,output\na,{text}\n", encoding=encoding)
    assert "--encoding" in refusal(path)
    assert values(path, "output", encoding=encoding) == [text]


def test_a_code_page_shows_only_late_in_a_long_file(tmp_path):
    path = save(tmp_path, "model,output\n" + f"a,{'x' * 5000}\n" * 300 + "b,café\n", encoding="cp1252")
    assert values(path, "output")[-1] == "café"


def test_a_stray_byte_in_utf8_is_named_by_line(tmp_path):
    path = save(tmp_path, "model,output\na,déjà vu été\n".encode() + b"b,caf\xe9\n")
    assert "outputs.csv, line 3: this is not UTF-8" in refusal(path)


def test_texts_keep_their_spaces_and_line_endings(tmp_path):
    path = save(tmp_path, 'model, output\r\na,  indented\r\nb,"one\r\n\ntwo\r"\r\nc,\r\n')
    assert values(path, "output") == ["  indented", "one\r\n\ntwo\r", ""]


def test_quotes_that_start_a_cell_of_plain_tsv_are_text(tmp_path):
    assert values(save(tmp_path, 'model\toutput\na\t"Yes," she said\n'), "output") == ['"Yes," she said']


def test_quotes_in_plain_tsv_swallow_no_rows(tmp_path):
    assert values(save(tmp_path, 'model\toutput\na\t"Cut off\nb\tA nail of 5"\n'), "model") == ["a", "b"]


def test_apostrophes_in_a_foreign_file_stay(tmp_path):
    for header in ["model,output", '\ufeff"model","output"']:
        assert values(save(tmp_path, f"{header}\r\na,'=1+1\r\n"), "output") == ["'=1+1"]


def test_bad_rows_are_listed_by_the_line_where_they_start(tmp_path):
    rows = ['a,"two\nlines",1', "b,one, two,2", "c", ",text,3", "d,text,good", 'e,"open,4']
    lines = refusal(save(tmp_path, "\n".join(["model,output,score", *rows]))).splitlines()
    assert "5 rows" in lines[0]
    causes = {4: "4 cells", 5: "no output", 6: "no model", 7: "'good' is not a number", 8: "quoted text"}
    for line, (number, cause) in zip(lines[1:], causes.items(), strict=True):
        assert f"outputs.csv, line {number}: " in line and cause in line


def test_many_bad_rows_are_counted_and_cut_short(tmp_path):
    message = refusal(save(tmp_path, "model,output\n" + ",text\n" * 1000))
    assert "1,000 rows" in message and message.endswith("and 980 more.")


def test_a_short_row_gets_a_warning(tmp_path):
    _, report = read(save(tmp_path, "item,model,output,score\n1,a,x,3\n1,b,y\n"))
    assert "line 3: it has 3 cells" in report.warnings[0]


def test_an_unusual_delimiter_needs_the_option(tmp_path):
    path = save(tmp_path, "model~output\na~text\n")
    assert "--delimiter" in refusal(path)
    assert values(path, delimiter="~") == [("a", "text")]


@pytest.mark.parametrize(
    ("option", "flag"), [({"delimiter": ";;"}, "--delimiter"), ({"encoding": "x"}, "--encoding")]
)
def test_a_senseless_option_is_refused(tmp_path, option, flag):
    assert flag in refusal(save(tmp_path, CLEAN), **option)
