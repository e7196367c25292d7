"""Named lists of banks. Each is a file under its owner's folder, which no other owner can list."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from estimation.errors import InputError, SourceError, first_few
from fdic_client.settings import home
from fdic_client.store.disk import NewerFormatError, remove, set_aside, unreadable, write_atomically
from fdic_client.store.encoding import seal, unseal

MAX_BANKS, MAX_LISTS, LONGEST_NAME = 200, 100, 60
# The owner of the lists on a server without sign-in.
EVERYONE = ""


@dataclass(frozen=True)
class BankList:
    """Certificates under a name. With no ``source`` they are real banks, from every source."""

    name: str
    certs: tuple[int, ...] = ()
    source: str | None = None

    def is_called(self, name: str) -> bool:
        """Capitals and spacing do not tell names apart."""
        return _key(name) == _key(self.name)

    def plus(self, certs: Iterable[int], source: str | None = None) -> "BankList":
        """With these banks at its end, each once."""
        if self.certs and source != self.source:
            raise InputError(
                f"The banks of '{self.name}' come from another source; real, simulated and "
                "uploaded banks each need a list of their own."
            )
        together = tuple(dict.fromkeys((*self.certs, *map(int, certs))))
        if len(together) > MAX_BANKS:
            raise InputError(
                f"A list holds up to {MAX_BANKS} banks, and this would make {len(together):,}; "
                "add fewer, or start another list."
            )
        return BankList(self.name, together, source)


def save_list(banks: BankList, owner: str = EVERYONE) -> None:
    """Keep a list, in place of the owner's of that name."""
    if not banks.name.strip() or len(banks.name) > LONGEST_NAME:
        raise InputError(f"A list needs a name of 1 to {LONGEST_NAME} characters.")
    path = _path(banks.name, owner)
    if not path.exists() and len(_files(owner)) >= MAX_LISTS:
        raise InputError(f"You have {MAX_LISTS} lists, which is the most; delete one first.")
    record = {"name": banks.name, "certs": list(banks.certs), "source": banks.source}
    write_atomically(path, seal(record))


def saved_lists(owner: str = EVERYONE) -> tuple[list[BankList], list[str]]:
    """The owner's lists, last changed first, and a sentence for each that cannot be read."""
    lists, problems = [], []
    for path in _files(owner):
        try:
            lists.append(_read(path))
        except FileNotFoundError:
            continue
        except SourceError as error:
            problems.append(str(error))
    return lists, problems


def open_list(name: str, owner: str = EVERYONE) -> BankList:
    """The owner's list of that name, or a refusal that names the lists there are."""
    with suppress(FileNotFoundError):
        return _read(_path(name, owner))
    names = [f"'{banks.name}'" for banks in saved_lists(owner)[0]]
    remedy = f"choose from {first_few(names)}" if names else "make one on the Caseload page"
    whose = f" for {owner}" if owner else ""
    raise InputError(f"No list called '{name[:LONGEST_NAME]}' is saved{whose}; {remedy}.")


def delete_list(name: str, owner: str = EVERYONE) -> None:
    """Remove the owner's list of that name, if there is one."""
    remove(_path(name, owner))


def _read(path: Path) -> BankList:
    try:
        record = unseal(path.read_bytes(), "A list of banks")
        return BankList(str(record["name"]), tuple(map(int, record["certs"])), record["source"])
    except (FileNotFoundError, NewerFormatError):
        raise
    except OSError as error:
        raise unreadable(error) from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise set_aside(path, "A list of banks") from None


def _files(owner: str) -> list[Path]:
    changed = {}
    for path in _folder(owner).glob("[0-9a-f]*.json"):
        with suppress(FileNotFoundError):
            changed[path] = path.stat().st_mtime_ns
    return sorted(changed, key=changed.__getitem__, reverse=True)


def _folder(owner: str) -> Path:
    return home() / "lists" / (_key(owner) if owner else "everyone")


def _path(name: str, owner: str) -> Path:
    return _folder(owner) / f"{_key(name)}.json"


def _key(text: str) -> str:
    """A hash, so that no name or address is ever part of a path."""
    plain = " ".join(text.casefold().split())
    return hashlib.sha256(plain.encode(errors="replace")).hexdigest()[:32]
