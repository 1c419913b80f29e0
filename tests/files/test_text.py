import pytest

from bot.errors import UserError
from bot.files.env import read_env
from bot.files.spreadsheet import as_text
from bot.files.text import read_text
from bot.files.toml import read_toml


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "saved"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_give_the_same_text(save, caplog, encoding, end):
    assert read_text(save(f"blåbær – søt{end}to{end}".encode(encoding))) == "blåbær – søt\nto\n"
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text", ["Ås", "id;navn\n1;5 €\n", "person,q1,q2\nأريد,1,2\n", "A=≤ ≥ → ✓\n"]
)
def test_short_unicode_files_are_not_taken_for_another_encoding(save, text, encoding):
    assert read_text(save(text.encode(encoding))) == text


@pytest.mark.parametrize(
    "text", ["Bø", "blåbær", "ØÆÅ\n", "¿Qué?", "1,2\n" * 50_000 + "Ås,3\n"], ids=len
)
def test_cp1252_is_read_however_little_of_it_there_is(save, text):
    assert read_text(save(text.encode("cp1252"))) == text


def test_a_byte_order_mark_goes_before_a_stated_encoding(save):
    assert read_text(save("blåbær".encode("utf-8-sig")), "cp1252") == "blåbær"


def test_a_stated_encoding_is_used(save):
    assert read_text(save("blåbær".encode("mac-roman")), "mac-roman") == "blåbær"


@pytest.mark.parametrize(
    ("content", "encoding", "cause"),
    [
        (b"one\ntwo \x81", None, "line 2 is not utf-8"),
        (b"\xef\xbb\xbfone\n\xe5", None, "line 2 is not utf-8"),
        ("blå\n".encode() + b"\xe5", None, "line 2 .* a mix of two"),
        ("Здравствуйте".encode("cp1251"), None, "another encoding"),
        (b"PK\x03\x04", None, "zip archive"),
        (b"{\\rtf1", None, "rich text"),
        (b"one", "klingon", "not an encoding"),
        (b"one", "zip", "not an encoding"),
    ],
)
def test_unreadable_text_names_the_cause(save, content, encoding, cause):
    with pytest.raises(UserError, match=cause):
        read_text(save(content), encoding)


def test_missing_and_oversized_files_are_refused(save, tmp_path):
    with pytest.raises(UserError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(UserError, match="a folder"):
        read_text(tmp_path)
    with pytest.raises(UserError, match="limit of 5 MB"):
        read_toml(save("#" * 5_000_001))


def test_toml_keys_forgive_case_and_spaces(save):
    path = save('Title = "Keep"\n[[ SCHEDULE ]]\n" Every " = "once"')
    assert read_toml(path) == {"title": "Keep", "schedule": [{"every": "once"}]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = 1\ntitle = “Study”\n", "line 2: curly quotes"),
        ('title = "Study”\n', "line 1: curly quotes"),
        ('title\u00a0= "Study"\n', "line 1: a non-breaking"),
        ("title = Study\n", "line 1: .*needs quotes"),
        ("a = 1\na = 2\n", "line 2: .*set twice"),
        ("a = 1\nA = 2\n", "two spellings"),
        ("a = " + "[" * 30 + "]" * 30, "at most 20 deep"),
        ("a = " + "[" * 5000 + "]" * 5000, "at most 20 deep"),
        ("a." * 100_000 + "a = 1", "at most 20 deep"),
        ("a = " + "9" * 5000, "too many digits"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_toml_names_the_cause(save, text, cause):
    with pytest.raises(UserError, match=f"saved: .*{cause}"):
        read_toml(save(text))


def test_env_is_read_without_interpolation(save):
    text = '# note\r\n token = 1:a${HOME} \r\nexport Url="http://localhost" # why\r\nEMPTY=\r\n'
    assert read_env(save(text.encode("utf-16"))) == {
        "TOKEN": "1:a${HOME}",
        "URL": "http://localhost",
        "EMPTY": "",
    }


@pytest.mark.parametrize("line", ["TOKEN=“secret”", "secret", "TOKEN: secret", 'TOKEN="secret'])
def test_a_bad_env_line_is_named_but_not_quoted(save, line):
    with pytest.raises(UserError, match="line 3") as refusal:
        read_env(save(f"A=1\n\n{line}\n"))
    assert "secret" not in str(refusal.value).partition("line 3")[2]


def test_spreadsheets_get_text_as_text_and_numbers_as_numbers():
    for text in ("=1+1", "+47 000", "-1+1", "@name", "\tx", "\nx", " =1"):
        assert as_text(text) == f"'{text}"
    for cell in (-1, -1.5, "-1", "-1,5", "plain", "", None):
        assert as_text(cell) == cell
