"""Many banks' joined reports at once: what ``Catalog.reports`` gives for each, in one pass."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.doubts import Doubt
from estimation.errors import RollwatchError
from fdic_client.call_reports.fields import KEYS, report_dates
from fdic_client.call_reports.filings import Filings
from fdic_client.catalog import joining
from fdic_client.catalog.catalog import Catalog
from fdic_client.catalog.joined import Contributor
from fdic_client.catalog.panels import PanelSource
from fdic_client.catalog.service import ServiceSource
from fdic_client.catalog.source import JOINED, Source
from fdic_client.categories import TEXT_FIELDS

# The columns that are added to a standard table.
ABOUT = ("system", "source", "reach", "doubts")


def reports_of(catalog: Catalog, certs: Sequence[int], source: str = JOINED) -> pd.DataFrame:
    """A standard table of those of these banks that the source has; by default, that any has.

    Each row also has the ``system`` (an id) and the ``source`` (a name) that gave its loans. The
    bank's ``reach`` is the last date of any source that has it, and its ``doubts`` are a line each.
    ``attrs["trouble"]`` says which sources could not be asked.
    """
    contributors = catalog._contributors() if source == JOINED else [_alone(catalog, source)]
    found: dict[Contributor, dict[int, Filings]] = {}
    trouble = {}
    for contributor in contributors:
        for cert in sorted(set(certs)):
            try:
                if filings := contributor.source.filings(cert):
                    found.setdefault(contributor, {})[cert] = filings
            except RollwatchError as error:
                trouble[contributor.name] = f"{contributor.name} could not be asked. {error}"
    tables = {
        contributor: pd.concat([one.table for one in banks.values()]).set_index(KEYS)
        for contributor, banks in found.items()
    }
    reach = {contributor: _reach(contributor.source, tables[contributor]) for contributor in tables}
    groups: dict[tuple[Contributor, ...], dict[int, str]] = {}
    for cert, (order, doubts) in _orders(tables).items():
        doubts += tuple(doubt for one in order for doubt in found[one][cert].doubts)
        groups.setdefault(order, {})[cert] = "\n".join(doubt.text for doubt in doubts)
    parts = [pd.DataFrame(columns=[*KEYS, *ABOUT])] * (not groups)
    for order, banks in groups.items():
        part = _joined({one: tables[one].loc[list(banks)] for one in order})
        last = max(reach[one] for one in order)
        parts.append(part.assign(reach=last, doubts=part["CERT"].map(banks)))
    table = pd.concat(parts).sort_values(KEYS, ignore_index=True)
    table.attrs = {"trouble": list(trouble.values())}
    return table


def _alone(catalog: Catalog, source: str) -> Contributor:
    found = catalog._resolve(source)[0]
    return Contributor(0, found.name if isinstance(found, PanelSource) else source, found)


def _reach(source: Source, own: pd.DataFrame) -> int:
    with suppress(RollwatchError):
        if isinstance(source, ServiceSource):
            return int(report_dates(pd.PeriodIndex([source.client.latest_quarter()]))[0])
        return int(source.table()["REPDTE"].max())
    return int(own.index.get_level_values("REPDTE").max())


def _orders(
    tables: Mapping[Contributor, pd.DataFrame],
) -> dict[int, tuple[tuple[Contributor, ...], tuple[Doubt, ...]]]:
    """Each bank's sources in order of precedence, and a doubt for any that is left out."""
    ranks: dict[int, dict[Contributor, tuple[int, int, int]]] = {}
    for one, table in tables.items():
        rows = (table.count(axis=1) + len(KEYS)).reset_index(name="cells")
        banks = rows.groupby("CERT").agg(last=("REPDTE", "max"), cells=("cells", "sum"))
        for cert, last, cells in banks.itertuples():
            ranks.setdefault(cert, {})[one] = one.precedence, -last, -cells
    orders, suspects = {}, _of_unlike_size(tables.values())
    for cert, rank in ranks.items():
        order, doubts = sorted(rank, key=rank.__getitem__), tuple[Doubt, ...]()
        if cert in suspects:
            kept, doubts = joining._of_one_bank({one.name: tables[one].loc[cert] for one in order})
            order = [one for one in order if one.name in kept]
        orders[cert] = tuple(order), doubts
    return orders


def _of_unlike_size(tables: Iterable[pd.DataFrame]) -> set[int]:
    """The banks whose size is far apart in two sources, in any quarter."""
    suspects = set()
    for pair in combinations(tables, 2):
        these, those = (table.reindex(columns=joining._SIZES) for table in pair)
        factor = joining.OTHER_BANK_FACTOR
        ratios = these / those
        is_apart = ((ratios >= factor) | (ratios <= 1 / factor)).any(axis=1)
        suspects |= set(ratios.index[is_apart].get_level_values("CERT"))
    return suspects


def _joined(tables: Mapping[Contributor, pd.DataFrame]) -> pd.DataFrame:
    """Banks that have the same sources in the same order, by the rules of ``join_reports``."""
    rows = reduce(pd.MultiIndex.union, (table.index for table in tables.values())).sort_values()
    aligned = [table.reindex(rows) for table in tables.values()]
    columns = dict.fromkeys(name for table in aligned for name in table)
    fields = [name for name in columns if name not in TEXT_FIELDS]
    figures = np.stack([table.reindex(columns=fields).to_numpy(float) for table in aligned])
    keys = rows.to_frame(index=False)
    years = keys.groupby(["CERT", keys["REPDTE"] // 10_000]).ngroup().to_numpy()
    origins, givers = np.zeros(figures.shape[1:], int), np.zeros(len(rows), int)
    for tie in joining._ties(fields) if len(tables) > 1 else ():
        places = [fields.index(name) for name in tie.fields]
        origin = _chosen(tie, figures[:, :, places], years)
        origins[:, places] = origin[:, None]
        if (tie.part, tie.loan_type) == (joining.STOCKS, "total"):
            givers = origin
    texts = {}
    for name in (name for name in TEXT_FIELDS if name in columns):
        given = reduce(pd.Series.fillna, (table[name] for table in aligned if name in table))
        texts[name] = (given if name.startswith("NAME") else given.groupby("CERT").ffill()).array
    used = pd.DataFrame(np.take_along_axis(figures, origins[None], axis=0)[0], columns=fields)
    about = pd.DataFrame([(one.source.id, one.name) for one in tables], columns=ABOUT[:2])
    return pd.concat([keys.assign(**texts), used, about.iloc[givers].set_axis(keys.index)], axis=1)


def _chosen(tie: joining._Tie, figures: joining.Array, years: NDArray[np.intp]) -> NDArray[np.intp]:
    """Each row's source. ``figures`` is (source, row, field), and ``years`` count from 0."""
    known = ~np.isnan(figures)
    has_any = np.asarray(known.any(axis=2))
    if tie.part == joining.STOCKS:
        codes = known @ (1 << np.arange(len(tie.fields)))
        _, samples, kinds = np.unique(codes, return_index=True, return_inverse=True)
        patterns = known.reshape(-1, len(tie.fields))[samples]
        is_whole = np.array([joining._is_whole(tie, tuple(pattern)) for pattern in patterns])
        return (has_any.astype(int) + is_whole[kinds].reshape(codes.shape)).argmax(axis=0)
    if tie.part in joining._AT_QUARTER_END:
        return has_any.argmax(axis=0)
    # A year comes from the source with most of its quarters; the rest, from any that agrees.
    counts = np.array([np.bincount(years, has) for has in has_any])
    origin, *others = np.argsort(-counts, axis=0, kind="stable")[:, years]
    rows = np.arange(len(years))
    for other in others:
        taken = figures[origin, rows]
        differs = np.bincount(years, joining._differ(figures[other, rows], taken).any(axis=1)) > 0
        fills = ~has_any[origin, rows] & has_any[other, rows] & ~differs[years]
        origin = np.where(fills, other, origin)
    return origin
