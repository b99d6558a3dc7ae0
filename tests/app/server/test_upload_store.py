import pytest

from enor import EnorError

MEGABYTE = 10**6


def files(letter):
    return [("a.csv", letter.encode() * MEGABYTE)]


def test_the_same_files_have_the_same_name_and_come_back_whole(make_host):
    pair = [("../<b>.csv", b"1"), ("", b"")]
    name = make_host().uploads.keep("table", pair)
    assert make_host().uploads.keep("table", pair) == name
    assert make_host().uploads.read(name) == pair


def test_an_upload_whose_file_has_changed_is_asked_for_again(host):
    name, other = (host.uploads.keep("table", [("a.csv", content)]) for content in (b"1", b"2"))
    stored = host.runs.root / ".uploads"
    (stored / f"{other}.zip").replace(stored / f"{name}.zip")
    with pytest.raises(EnorError, match="upload it again"):
        host.uploads.read(name)
    assert host.uploads.read(host.uploads.keep("table", [("a.csv", b"1")])) == [("a.csv", b"1")]


def test_uploads_take_half_of_the_cap_and_those_of_stored_runs_stay(host, make_host):
    capped = make_host(max_disk=2 * 2.5 + host.runs.megabytes())
    share = capped.options.max_disk / 2
    names = [capped.uploads.keep("table", files("a"))]
    capped.runs.relabel("small", upload=names[0])
    names += [capped.uploads.keep("table", files(letter)) for letter in "bcdefghijk"]
    assert sum(path.stat().st_size for path in (capped.runs.root / ".uploads").iterdir()) <= share * MEGABYTE
    assert (capped.uploads.read(names[0]), capped.uploads.read(names[-1])) == (files("a"), files("k"))
    with pytest.raises(EnorError, match="upload it again"):
        capped.uploads.read(names[1])
    with pytest.raises(EnorError, match="--max-disk"):
        capped.uploads.keep("table", [("large", bytes(int(share * MEGABYTE)))])
    assert capped.uploads.read(names[-1]) == files("k")
