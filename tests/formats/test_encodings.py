import gzip

import pytest

import dayweave
from dayweave.formats.encodings import chosen
from dayweave.formats.reading import read
from dayweave.formats.text import read_text
from dayweave.model.fields import did_you_mean


@pytest.fixture
def text_of(tmp_path):
    def text_of(data):
        (tmp_path / "f.csv").write_bytes(data)
        return read_text(tmp_path / "f.csv", 1)

    return text_of


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("Łukasz,zajęcia", "cp1250"),
        ("Šťastný,práce", "cp1250"),
        ("Dvořák,škola", "cp1250"),
        ("Иван,работа", "cp1251"),
        ("山田,仕事", "cp932"),
        ("髙橋,新宿駅①番のりば", "cp932"),
        ("王伟,工作", "gbk"),
        ("김민준,회사", "cp949"),
        ("Færøerne,Cookøerne,Caymanøerne,Salomonøerne,Marshalløerne", "cp1252"),
        ("Suður-Kórea,Eþíópía", "cp1252"),
        ("Niccolò,François,Île-de-France", "cp1252"),
        ("Åsa,Crèche,© 2024", "cp1252"),
        ("Čeněk,Kovačić", "cp1250"),
        ("Иван", "cp1251"),
        *((words, "cp932") for words in ("山田", "表参道", "青森")),
        ("Γιώργος,εργασία", "cp1253"),
        *((words, "cp1252") for words in ("Tromsø", "Hélène", "Forlì", "£2", "São João", "Müller")),
    ],
)
def test_a_few_words_show_their_code_page(words, encoding, text_of, caplog):
    text = f"id,activity\n{words}\n"
    assert text_of(text.encode(encoding)) == text
    assert "line 2: not UTF-8" in caplog.text and words.split(",")[0] in caplog.text


@pytest.mark.parametrize(
    ("line", "word"), [(b"Caf\xe9", "Café"), ("Köln".encode() + b"\x96", "Köln–")]
)
def test_a_stray_byte_leaves_the_rest_of_utf8_alone(line, word, text_of, caplog):
    text = text_of("Łódź\n".encode() + line + "\n東京\n".encode())
    assert text.split() == ["Łódź", word, "東京"]
    assert "line 2: UTF-8 but for some bytes" in caplog.text


def test_a_utf8_line_in_a_western_file(text_of):
    data = "Müller\nGöteborg\nKöln\n".encode("cp1252") + "Zürich\n".encode()
    assert text_of(data).split() == ["Müller", "Göteborg", "Köln", "Zürich"]


def test_a_named_encoding_is_for_what_is_not_utf8(text_of, caplog):
    with chosen("windows-1257"):
        assert text_of("Rīga".encode("cp1257")) == text_of("Rīga".encode()) == "Rīga"
    assert not caplog.text


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("南方省", "gbk"), ("阿鲁沙", "gbk"), ("홍길동", "cp949"), ("青森", "shift-jis")],
)
def test_a_named_encoding_holds_for_words_that_partly_pass_for_utf8(word, encoding, text_of):
    with chosen(encoding):
        assert text_of(f"id\n{word}\n".encode(encoding)).split() == ["id", word]


def test_curled_quotes_beside_a_name_in_utf8(text_of):
    assert text_of("Zoë,".encode() + "“Home”".encode("cp1252")) == "Zoë,“Home”"


def test_a_named_encoding_that_does_not_fit(text_of):
    with chosen("utf-8"), pytest.raises(dayweave.InputError, match="line 2: is not in utf-8"):
        text_of(b"id\n" + "Иван".encode("cp1251"))
    for name in ("klingon", "zip", ""):
        with pytest.raises(dayweave.InputError, match="not an encoding"), chosen(name):
            pass


def test_only_commands_that_have_the_option_speak_of_it(text_of, caplog):
    text_of(b"caf\xe9")
    assert "--encoding" not in caplog.text
    with chosen(None):
        text_of(b"caf\xe9")
    assert "--encoding" in caplog.text


def test_gzip_is_unpacked_within_the_limit(text_of):
    assert text_of(gzip.compress(b"id\n")) == "id\n"
    with pytest.raises(dayweave.InputError, match="over the limit of 1 MB"):
        text_of(gzip.compress(b"a" * 2**21))
    with pytest.raises(dayweave.InputError, match="cannot be unpacked"):
        text_of(gzip.compress(b"id\n" * 99)[:-9])


def test_the_unicode_minus_in_yaml(tmp_path):
    (tmp_path / "t.yaml").write_text("home: {lat: −33.9, lon: '–3,05'}\nactivities: []", "utf-8")
    home = read(dayweave.Traveller, tmp_path / "t.yaml").model.home
    assert (home.lat, home.lon) == (-33.9, -3.05)


def test_what_was_typed_is_never_suggested():
    assert did_you_mean("shop", ["shop", "shops"]) == "did you mean 'shops'?"
    assert "shop" not in did_you_mean("shop", ["shop", "gym"])
