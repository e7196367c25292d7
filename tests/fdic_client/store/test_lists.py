import json

import pytest

from estimation import InputError
from fdic_client.store.lists import (
    MAX_BANKS,
    BankList,
    delete_list,
    open_list,
    save_list,
    saved_lists,
)

PLAINS = BankList("Plains", (628, 3511))
FORMAT_1 = (
    '{"format":1,"name":"Plains","certs":[628,3511],"source":null,'
    '"check":"c6b2ac61ee15f24bdd62f757742cc689b891b56feec14707860640a56482ddbd"}'
)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_HOME", str(tmp_path))
    return tmp_path


def test_a_list_is_kept_under_its_name_whatever_the_capitals_or_characters(home):
    odd = BankList("../Süd: <West>", (7,), "sim")
    save_list(PLAINS), save_list(odd)
    assert open_list(" PLAINS ") == PLAINS
    assert set(saved_lists()[0]) == {PLAINS, odd}
    assert {path.parent for path in home.rglob("*.json")} == {home / "lists" / "everyone"}
    delete_list("plains")
    assert saved_lists() == ([odd], [])


def test_each_user_has_their_own():
    save_list(PLAINS, "Ana@example.org")
    assert saved_lists("ana@example.org")[0] == [PLAINS]
    assert saved_lists("ben@example.org")[0] == saved_lists()[0] == []
    with pytest.raises(InputError, match=r"No list called 'Plains' is saved for ben"):
        open_list("Plains", "ben@example.org")


def test_a_stored_sample_opens_and_a_later_one_is_refused_and_left(home):
    save_list(PLAINS)
    (path,) = home.rglob("*.json")
    path.write_text(FORMAT_1)
    assert open_list("Plains") == PLAINS
    path.write_text(json.dumps(json.loads(FORMAT_1) | {"format": 99}))
    assert "upgrade Rollwatch" in saved_lists()[1][0]
    assert path.exists()


def test_a_damaged_list_is_set_aside_and_the_others_stand(home):
    save_list(PLAINS)
    (path,) = home.rglob("*.json")
    path.write_text(path.read_text().replace("628", "629"))
    save_list(BankList("Hills"))
    found, (problem,) = saved_lists()
    assert found == [BankList("Hills")]
    assert "damaged" in problem
    assert len(list((home / "damaged").iterdir())) == 1


def test_banks_are_added_once_and_within_limits():
    assert PLAINS.plus([3511, 14, 14]).certs == (628, 3511, 14)
    with pytest.raises(InputError, match="another source"):
        PLAINS.plus([900001], "sim")
    with pytest.raises(InputError, match=f"up to {MAX_BANKS}"):
        PLAINS.plus(range(MAX_BANKS))
    with pytest.raises(InputError, match="needs a name"):
        save_list(BankList(" "))
